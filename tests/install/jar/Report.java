import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.util.stream.IntStream;

/** Names the VM that runs it and, given an argument, the VM that java.home leads a child to. */
public class Report {
    public static void main(String[] args) throws Exception {
        // Hot enough for both compilers. Updates of one JDK differ in how Reference.get is made.
        WeakReference<String> name = new WeakReference<>(System.getProperty("java.vm.name"));
        if (IntStream.range(0, 3_000_000).anyMatch(i -> name.get() == null)) throw new AssertionError("a property was collected");
        System.out.println(name.get() + " " + Runtime.version().feature() + " " + System.getProperty("java.home"));
        if (args.length > 0) {
            String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
            ProcessBuilder child = new ProcessBuilder(java, "-cp", System.getProperty("java.class.path"), "Report").inheritIO();
            child.environment().keySet().removeIf(variable -> !variable.equals("LC_ALL"));
            System.exit(child.start().waitFor());
        }
    }
}
