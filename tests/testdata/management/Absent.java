// What Tare leaves out is refused in the way that programs expect.
// release: 25
// tare-only
// uses: Report
// javac-flags: --add-modules jdk.incubator.vector
// flags: --add-modules jdk.incubator.vector
// modes: default int
import java.lang.foreign.Linker;
import java.lang.management.*;
import jdk.incubator.vector.*;

public class Absent {
    public static void main(String[] args) {
        Report.thrownType("linker", Linker::nativeLinker); // expect: linker: java.lang.UnsupportedOperationException
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        Report.show("times", threads.isThreadContentionMonitoringSupported()); // expect: times: false
        Report.thrownType("time", threads::isThreadContentionMonitoringEnabled); // expect: time: java.lang.UnsupportedOperationException
        IntVector numbers = IntVector.fromArray(IntVector.SPECIES_128, new int[] {1, 2, 3, 4}, 0);
        Report.show("vector", numbers.mul(numbers).reduceLanes(VectorOperators.ADD), IntVector.SPECIES_PREFERRED.length()); // expect: vector: 30 2
    }
}
