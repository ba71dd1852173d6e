// Where the JDK still has a security manager, it sees the domains on the stack up to a privileged action.
// uses: Report
import java.lang.invoke.*;
import java.security.*;
import java.util.*;

@SuppressWarnings("removal")
public class Sandbox extends SecurityManager {
    static String home() { return System.getProperty("user.home") != null ? "read" : "absent"; }

    List<String> callers() { return Arrays.stream(getClassContext()).map(Class::getName).toList(); }

    public static void main(String[] args) throws Throwable {
        Sandbox manager = new Sandbox();
        ProtectionDomain own = Sandbox.class.getProtectionDomain();
        AccessControlContext nothing = new AccessControlContext(new ProtectionDomain[] {new ProtectionDomain(null, new Permissions())});
        try {
            Policy.setPolicy(new Policy() {
                @Override
                public boolean implies(ProtectionDomain domain, Permission permission) {
                    return domain == own && !permission.getName().equals("user.name");
                }
            });
            System.setSecurityManager(manager);
        } catch (UnsupportedOperationException e) {
            Report.show("no security manager");
            return;
        }
        PrivilegedAction<String> read = Sandbox::home;
        Report.attempt("granted", Sandbox::home);
        Report.attempt("denied", () -> System.getProperty("user.name"));
        Report.attempt("privileged", () -> AccessController.doPrivileged(read));
        Report.attempt("limited", () -> AccessController.doPrivileged(read, nothing));
        Report.attempt("regained", () -> AccessController.doPrivileged((PrivilegedAction<String>) () -> AccessController.doPrivileged(read), nothing));
        Thread heir = AccessController.doPrivileged((PrivilegedAction<Thread>) () -> new Thread(() -> Report.attempt("inherited", Sandbox::home)), nothing);
        heir.start();
        heir.join();
        Report.show("reflected", Sandbox.class.getDeclaredMethod("callers").invoke(manager));
        MethodHandle callers = MethodHandles.lookup().findVirtual(Sandbox.class, "callers", MethodType.methodType(List.class));
        Report.show("through a handle", (List<?>) callers.invokeExact(manager));
    }
}
