// Fills the heap to its last bytes, twice.
public class Full {
    static Full chain;
    Full next;
    long a, b, c, d, e, f, g, h, i;

    static void fill() {
        for (;;) {
            Full link = new Full();
            link.next = chain;
            chain = link;
        }
    }

    public static void main(String[] args) {
        for (int round = 0; round < 2; round++) {
            try {
                fill();
            } catch (OutOfMemoryError e) {
                chain = null;
                System.out.println("caught");
            }
        }
    }
}
