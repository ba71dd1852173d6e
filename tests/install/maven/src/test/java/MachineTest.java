import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertNotEquals;

import org.junit.Test;

/** Runs in the JVM that Surefire forks. */
public class MachineTest {
    @Test public void bothMavenAndItsForkAreTare() {
        assertEquals("Tare 64-Bit VM", Machine.name());
        assertEquals("Tare 64-Bit VM", System.getProperty("vm.of.maven"));
        assertNotEquals(-1, System.getProperty("sun.java.command").indexOf("surefirebooter"));
    }
}
