import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.spi.ToolProvider;

/**
 * Runs many separate compilations in one VM. Each argument is a directory whose file "arguments"
 * has one of javac's arguments a line. A compilation that fails leaves "errors" there.
 */
public class Batch {
    public static void main(String[] jobs) throws Exception {
        ToolProvider javac = ToolProvider.findFirst("javac").orElseThrow();
        for (String job : jobs) {
            Path errors = Path.of(job, "errors");
            String[] arguments = Files.readAllLines(Path.of(job, "arguments")).toArray(String[]::new);
            int status;
            try (PrintWriter log = new PrintWriter(Files.newBufferedWriter(errors))) {
                status = javac.run(log, log, arguments);
            }
            if (status == 0) Files.delete(errors);
        }
    }
}
