public class Heir extends Show {
    static { System.out.println("initialized"); }
}
