// exit: 1
/** An exception that leaves main is reported, other threads and shutdown hooks still run, and the status is 1. */
public class Uncaught {
    public static void main(String[] args) {
        System.setErr(System.out);
        Thread main = Thread.currentThread();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook")));
        new Thread(() -> {
            try {
                main.join();
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
            throw new Error("after main");
        }, "survivor").start();
        throw new IllegalStateException("from main", new ArithmeticException("cause"));
    }
}
