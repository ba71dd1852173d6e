import java.lang.management.ManagementFactory;

/** Prints one fact about its VM for each argument. */
public class Show {
    public static void main(String[] args) throws Exception {
        for (String arg : args) System.out.println(fact(arg));
    }

    static Object fact(String arg) throws Exception {
        if (arg.startsWith("property:")) return System.getProperty(arg.substring(9));
        if (arg.startsWith("asserts:")) return Class.forName(arg.substring(8)).desiredAssertionStatus();
        if (arg.startsWith("loader:")) {
            ClassLoader loader = Class.forName(arg.substring(7)).getClassLoader();
            return loader == null ? "boot" : loader.getName();
        }
        switch (arg) {
            case "library": return Library.name();
            case "opened": return Object.class.getModule().isOpen("java.lang", Show.class.getModule());
            case "flags": return ManagementFactory.getRuntimeMXBean().getInputArguments();
            case "processors": return Runtime.getRuntime().availableProcessors();
            case "collect": System.gc(); return "collected";
            case "throw": throw new IllegalStateException("from main");
            case "exit": System.exit(7);
            default: return "<" + arg + ">";
        }
    }
}
