// A class stays loaded while a parked virtual thread is running its code, and goes afterwards.
// release: 25
// uses: Report
import java.lang.invoke.MethodHandles;
import java.lang.ref.WeakReference;
import java.util.concurrent.locks.LockSupport;

public class SuspendedCode {
    public static volatile boolean released;
    static volatile WeakReference<Class<?>> watched;

    public static void main(String[] args) throws Exception {
        byte[] bytes = SuspendedCode.class.getResourceAsStream("Guest.class").readAllBytes();
        Thread thread = Thread.startVirtualThread(() -> Report.thrown("guest", () -> {
            watched = new WeakReference<>(MethodHandles.lookup().defineHiddenClass(bytes, true).lookupClass());
            take().run();
        }));
        while (thread.getState() != Thread.State.WAITING) Thread.sleep(1);
        for (int i = 0; i < 3; i++) System.gc();
        Report.show("kept", watched.get() != null);
        released = true;
        LockSupport.unpark(thread);
        thread.join();
        for (int i = 0; i < 20 && watched.get() != null; i++) System.gc();
        Report.show("unloaded", watched.get() == null);
    }

    static Runnable handed;

    static Runnable take() {
        Runnable taken = handed;
        handed = null;
        return taken;
    }
}

class Guest implements Runnable {
    static { SuspendedCode.handed = new Guest(); }

    @Override
    public void run() {
        while (!SuspendedCode.released) LockSupport.park();
        Report.show("woke");
    }
}
