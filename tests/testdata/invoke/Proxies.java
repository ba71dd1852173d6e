// uses: Report
import java.io.IOException;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.function.LongSupplier;

/** Dynamic proxies box their arguments, unbox their results and wrap what they may not throw. */
public class Proxies {
    public interface Service {
        long mix(boolean z, byte b, char c, short s, int i, long j, float f, double d, String[] names);
        void fail(Throwable failure) throws IOException;
        int echo(Object value);
        default String greet(String name) { return "hello " + name + echo(1); }
    }

    interface Local { String where(); }

    static Object proxy(InvocationHandler handler, Class<?>... types) { return Proxy.newProxyInstance(Proxies.class.getClassLoader(), types, handler); }

    public static void main(String[] args) throws Exception {
        InvocationHandler handler = (self, method, arguments) -> switch (method.getName()) {
            case "mix" -> { Report.show("arguments", arguments); yield Long.MIN_VALUE; }
            case "fail" -> throw (Throwable) arguments[0];
            case "echo" -> arguments[0];
            case "greet" -> InvocationHandler.invokeDefault(self, method, arguments);
            case "hashCode" -> 99;
            default -> method.toString();
        };
        Service service = (Service) proxy(handler, Service.class, Runnable.class);
        Report.show("result", service.mix(true, (byte) -1, 'c', (short) -2, 1 << 30, 1L << 62, 0.1f, 0.1, new String[] {"a"}));
        Report.show("inherited", service.greet("proxy"), service.hashCode(), service.toString());
        Report.thrownType("declared", () -> service.fail(new IOException()));
        Report.thrownType("unchecked", () -> service.fail(new Error()));
        Report.thrownType("undeclared", () -> service.fail(new InterruptedException()));
        Report.thrownType("null result", () -> service.echo(null));
        Report.thrownType("wrong box", () -> service.echo(1L));
        Class<?> type = service.getClass();
        Report.show("class", Proxy.isProxyClass(type), type.getInterfaces(), type.getModule().isNamed(), Proxy.getInvocationHandler(service) == handler,
                type == proxy(handler, Service.class, Runnable.class).getClass());
        Local local = (Local) proxy(handler, Local.class);
        Report.show("package-private", local.where(), local.getClass().getModule().isNamed());
        long sum = 0;
        for (int i = 0; i < 5000; i++) sum += service.echo(i << 18);
        Report.show("hot", sum, MethodHandleProxies.asInterfaceInstance(LongSupplier.class, MethodHandles.constant(int.class, 4)).getAsLong());
    }
}
