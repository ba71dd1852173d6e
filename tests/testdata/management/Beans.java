// uses: Report
// flags: -Xmx64m -Dbeans=yes
// timeout: 3m
import com.sun.management.*;
import java.lang.management.*;
import java.lang.management.GarbageCollectorMXBean;
import java.util.*;
import java.util.concurrent.*;
import javax.management.*;
import javax.management.openmbean.CompositeData;

public class Beans {
    static byte[] kept;

    public static void main(String[] args) throws Exception {
        RuntimeMXBean runtime = ManagementFactory.getRuntimeMXBean();
        Report.show("runtime", runtime.getInputArguments().contains("-Dbeans=yes"), runtime.getPid() == ProcessHandle.current().pid(),
            Math.abs(runtime.getStartTime() + runtime.getUptime() - System.currentTimeMillis()) < 30_000);
        ClassLoadingMXBean loading = ManagementFactory.getClassLoadingMXBean();
        long loaded = loading.getTotalLoadedClassCount();
        new Object() {};
        Report.show("classes", loaded > 300, loading.getTotalLoadedClassCount() > loaded, loading.isVerbose());

        var os = (UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
        Report.show("system", os.getAvailableProcessors() == Runtime.getRuntime().availableProcessors(), os.getProcessCpuTime() > 0,
            os.getTotalMemorySize() > os.getFreeMemorySize(), os.getTotalSwapSpaceSize() >= os.getFreeSwapSpaceSize(), os.getCommittedVirtualMemorySize() > 64 << 20,
            os.getOpenFileDescriptorCount() >= 3, os.getMaxFileDescriptorCount() > 20, os.getCpuLoad() <= 1, os.getProcessCpuLoad() <= 1, os.getSystemLoadAverage() >= 0);

        var diagnostic = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
        VMOption most = diagnostic.getVMOption("MaxHeapSize");
        Report.show("flags", most.getValue(), most.getOrigin(), diagnostic.getVMOption("DisableExplicitGC"),
            diagnostic.getVMOption("UseCompressedOops").getValue().matches("true|false"), Integer.parseInt(diagnostic.getVMOption("ObjectAlignmentInBytes").getValue()) % 8);
        Report.thrown("unknown flag", () -> diagnostic.getVMOption("NoSuchFlag"));
        Report.thrown("fixed flag", () -> diagnostic.setVMOption("MaxHeapSize", "1"));
        memory();
        server();
    }

    static long collections() { return ManagementFactory.getGarbageCollectorMXBeans().stream().mapToLong(GarbageCollectorMXBean::getCollectionCount).sum(); }

    static void memory() throws Exception {
        MemoryMXBean memory = ManagementFactory.getMemoryMXBean();
        MemoryPoolMXBean pool = ManagementFactory.getMemoryPoolMXBeans().stream()
            .filter(p -> p.getType() == MemoryType.HEAP && p.isUsageThresholdSupported()).findFirst().orElseThrow();
        BlockingQueue<Notification> heard = new LinkedBlockingQueue<>();
        for (Object bean : ManagementFactory.getGarbageCollectorMXBeans()) ((NotificationEmitter) bean).addNotificationListener((n, x) -> heard.add(n), null, null);
        ((NotificationEmitter) memory).addNotificationListener((n, x) -> heard.add(n), null, null);
        pool.setUsageThreshold(15 << 20);
        pool.setCollectionUsageThreshold(15 << 20);

        long count = collections();
        kept = new byte[16 << 20];
        memory.gc();
        MemoryUsage usage = memory.getHeapMemoryUsage();
        Report.show("heap", collections() > count, usage.getUsed() > kept.length, usage.getMax() <= 64 << 20, memory.getNonHeapMemoryUsage().getUsed() > 0, memory.isVerbose());
        Set<String> types = new TreeSet<>();
        while (types.size() < 3) {
            Notification n = heard.take();
            if (n.getType().equals(GarbageCollectionNotificationInfo.GARBAGE_COLLECTION_NOTIFICATION)) {
                var info = GarbageCollectionNotificationInfo.from((CompositeData) n.getUserData());
                if (!info.getGcCause().equals("System.gc()")) continue;
                if (info.getGcInfo().getMemoryUsageAfterGc().get(pool.getName()).getUsed() < kept.length) throw new AssertionError();
            }
            types.add(n.getType());
        }
        Report.show("notified", types, pool.getUsageThresholdCount() > 0, pool.isCollectionUsageThresholdExceeded());
        for (Object bean : ManagementFactory.getGarbageCollectorMXBeans()) ((com.sun.management.GarbageCollectorMXBean) bean).getLastGcInfo();

        kept = null;
        memory.gc();
        Report.show("pool", pool.getPeakUsage().getUsed() >= 16 << 20, pool.getCollectionUsage().getUsed() < 16 << 20, pool.getMemoryManagerNames().length > 0);
        pool.resetPeakUsage();
        Report.show("peak reset", pool.getPeakUsage().getUsed() < 16 << 20);
    }

    /** Reads every attribute but the runtime's name, which looks the host up. */
    static void server() throws Exception {
        MBeanServer server = ManagementFactory.getPlatformMBeanServer();
        Set<String> types = new TreeSet<>();
        for (ObjectName name : server.queryNames(new ObjectName("java.*:*"), null)) {
            types.add(name.getKeyProperty("type"));
            for (MBeanAttributeInfo attribute : server.getMBeanInfo(name).getAttributes()) {
                try {
                    if (!attribute.getName().equals("Name")) server.getAttribute(name, attribute.getName());
                } catch (RuntimeMBeanException e) {
                    if (!(e.getCause() instanceof UnsupportedOperationException)) throw e;
                }
            }
        }
        types.remove("Compilation");
        Report.show("server", types);
    }
}
