public class Library {
    public static String name() { return "second library"; }
}
