// args: one twö
// exit: 7
/** The least that a VM must do: boot, pass arguments, print and exit. */
public class Hello {
    public static void main(String[] args) {
        System.out.println("hello");
        for (String arg : args) System.out.println(arg);
        System.exit(7);
    }
}
