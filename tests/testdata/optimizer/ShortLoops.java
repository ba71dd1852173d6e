// uses: Report
// flags: -Xbatch
// modes: -int -stress
/** A loop that seldom turned while it was profiled still lets collections in once it runs without end. */
public class ShortLoops {
    static final class Link {
        volatile Link next;
        int key;
    }

    static volatile boolean spinning;

    static int stepsTo(Link link, int key) {
        int steps = 0;
        for (; link.key != key; link = link.next) {
            steps |= 1;
            spinning = true;
        }
        return steps;
    }

    public static void main(String[] args) throws Exception {
        Link first = new Link(), second = new Link(), goal = new Link();
        first.next = second;
        second.next = first;
        second.key = 1;
        goal.key = 2;
        int sum = 0;
        for (int i = 0; i < 100_000; i++) sum += stepsTo(first, i % 5 == 0 ? 1 : 0);
        spinning = false;
        Thread collector = new Thread(() -> {
            while (!spinning) Thread.yield();
            for (int i = 0; i < 5; i++) System.gc();
            second.next = goal;
        });
        collector.start();
        Report.show("steps", sum, stepsTo(first, 2));
    }
}
