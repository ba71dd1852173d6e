// modes: nofixnums
/** Without fixnums, boxes have exactly the identity that they have on HotSpot. */
public class SwitchedOff {
    public static void main(String[] args) {
        int identical = 0;
        for (int i = -5000; i < 5000; i++) {
            if ((Object) i == (Object) i) identical++;
            if ((Object) (double) i == (Object) (double) i) identical++;
        }
        System.out.println(identical);
    }
}
