import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Starts another copy of the VM that is running, on the same classes. */
final class Child {
    /** The command for a VM that runs under an emulator, and so cannot be started by its own path, or null. */
    static final String EMULATED = System.getenv("TARE_EMULATED");

    private Child() {}

    static ProcessBuilder with(String... arguments) {
        List<String> command = new ArrayList<>();
        command.add(EMULATED != null ? EMULATED : ProcessHandle.current().info().command().orElseThrow());
        command.addAll(List.of("-cp", System.getProperty("java.class.path")));
        command.addAll(List.of(arguments));
        return new ProcessBuilder(command).redirectErrorStream(true);
    }

    /** Returns what a process prints, and its exit status. */
    static String outcome(Process process) throws IOException, InterruptedException {
        return new String(process.getInputStream().readAllBytes()) + "[" + process.waitFor() + "]";
    }
}
