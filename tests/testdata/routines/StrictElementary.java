// tare-only
// tare-flags: -XX:-UseLibmIntrinsic
/** The switch makes Math give the digits of StrictMath, where they would differ. */
public class StrictElementary {
    public static void main(String[] args) {
        System.out.println(Math.exp(1) + " " + StrictMath.exp(1)); // expect: 2.7182818284590455 2.7182818284590455
    }
}
