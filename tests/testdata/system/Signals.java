// uses: Report Child
import java.util.concurrent.LinkedBlockingQueue;
import sun.misc.Signal;
import sun.misc.SignalHandler;

/** Handlers for signals, and the shutdown hooks that some signals run. */
public class Signals {
    public static void main(String[] args) throws Exception {
        if (args.length > 0) {
            Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.print("hook ")));
            System.out.println("ready");
            Thread.sleep(Long.MAX_VALUE);
        }
        for (String name : new String[] {"HUP", "INT", "USR2", "CHLD", "CLD", "WINCH", "NONE"}) Report.attempt(name, () -> new Signal(name).getNumber());
        for (String name : new String[] {"KILL", "SEGV", "QUIT"}) Report.thrown(name, () -> Signal.handle(new Signal(name), signal -> {}));

        var seen = new LinkedBlockingQueue<String>();
        SignalHandler handler = signal -> seen.add(Thread.currentThread().getName() + " in " + Thread.currentThread().getThreadGroup().getName());
        Signal signal = new Signal("USR1");
        Report.show("before", Signal.handle(signal, SignalHandler.SIG_IGN) == SignalHandler.SIG_DFL);
        send("USR1", ProcessHandle.current());
        Report.show("ignored", Signal.handle(signal, handler) == SignalHandler.SIG_IGN);
        Signal.raise(signal);
        Report.show("raised", seen.take());
        send("USR1", ProcessHandle.current());
        Report.show("sent", seen.take(), Signal.handle(signal, SignalHandler.SIG_DFL) == handler);

        end("TERM", Child.with("Signals", "wait"));
        end("TERM", Child.with("-Xrs", "Signals", "wait"));
    }

    static void send(String name, ProcessHandle target) throws Exception {
        new ProcessBuilder("sh", "-c", "kill -" + name + " " + target.pid()).start().waitFor();
    }

    static void end(String name, ProcessBuilder builder) throws Exception {
        Process child = builder.start();
        child.getInputStream().readNBytes("ready\n".length());
        send(name, child.toHandle());
        Report.show(name, Child.outcome(child));
    }
}
