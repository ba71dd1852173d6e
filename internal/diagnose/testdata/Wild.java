import sun.misc.Unsafe;

/** Writes where no memory is. */
public class Wild {
    public static void main(String[] args) throws Exception {
        var field = Unsafe.class.getDeclaredField("theUnsafe");
        field.setAccessible(true);
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("a hook ran")));
        scribble((Unsafe) field.get(null), Long.parseLong(args[0]));
    }

    static void scribble(Unsafe unsafe, long address) { unsafe.putLong(address, 1); }
}
