import java.util.Scanner;

/** Links, and so verifies, each class of the boot loader that standard input names. */
public class Link {
    public static void main(String[] args) throws ClassNotFoundException {
        int linked = 0;
        for (Scanner names = new Scanner(System.in); names.hasNext(); ) {
            String name = names.next();
            try {
                Class.forName(name, false, null).getDeclaredConstructors();
                linked++;
            } catch (LinkageError e) {
                System.out.println(name + ": " + e);
            }
        }
        System.out.println("linked " + linked);
    }
}
