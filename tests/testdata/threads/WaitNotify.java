// uses: Report Crew
import java.util.ArrayDeque;

/** wait gives up every level of one monitor and no other; notify wakes one waiter, notifyAll the rest. */
public class WaitNotify {
    static class Channel {
        private final ArrayDeque<Integer> items = new ArrayDeque<>();

        synchronized void put(int item) throws InterruptedException {
            while (items.size() == 2) wait();
            items.add(item);
            notifyAll();
        }

        synchronized int take() throws InterruptedException {
            while (items.isEmpty()) wait();
            notifyAll();
            return items.remove();
        }
    }

    static int tickets, served;

    static void queue() throws Exception {
        Object desk = new Object();
        Thread[] clients = new Thread[5];
        for (int i = 0; i < clients.length; i++) {
            Object own = new Object();
            clients[i] = Crew.awaitState(Crew.start(() -> Report.failureOf(() -> {
                synchronized (desk) {
                    synchronized (own) {
                        synchronized (desk) {
                            while (tickets == 0) desk.wait();
                        }
                    }
                    tickets--;
                    if (Thread.holdsLock(desk)) served++;
                }
            })), Thread.State.WAITING);
        }
        System.gc();
        synchronized (desk) {
            tickets = 1;
            desk.notify();
            Report.show("a notified thread waits for the lock", served);
        }
        while (java.util.Arrays.stream(clients).allMatch(Thread::isAlive)) Thread.sleep(1);
        synchronized (desk) {
            Report.show("notify", served);
            tickets = clients.length - 1;
            desk.notifyAll();
        }
        for (Thread client : clients) client.join();
        Report.show("notifyAll", served, tickets);
    }

    public static void main(String[] args) throws Exception {
        queue();
        Channel channel = new Channel();
        long[] sums = new long[6];
        Crew.run(sums.length, id -> {
            for (int i = 0; i < 500; i++) {
                if (id % 2 == 0) channel.put(i * id);
                else sums[id] += channel.take();
            }
        });
        Report.show("channel", java.util.Arrays.stream(sums).sum());

        Object lock = new Object();
        synchronized (lock) {
            lock.notify();
            long start = System.nanoTime();
            lock.wait(30);
            Report.show("an earlier notify is forgotten", System.nanoTime() - start >= 29_000_000);
            Report.thrownType("negative timeout", () -> lock.wait(-1));
            Crew.run(1, id -> Report.thrownType("another thread's lock", lock::notifyAll));
        }
        Report.thrownType("wait without the lock", lock::wait);
    }
}
