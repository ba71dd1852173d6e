public class Library {
    public static String name() { return "first library"; }
}
