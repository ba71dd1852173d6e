import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.URI;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import jdk.internal.misc.Unsafe;

/** Prints "class field=offset ..." for each class of java.base, then "[descriptor offset" for arrays. */
public class Offsets {
    public static void main(String[] args) throws Exception {
        Unsafe unsafe = Unsafe.getUnsafe();
        // Unlike getDeclaredFields, it hides nothing.
        Method declared = Class.class.getDeclaredMethod("getDeclaredFields0", boolean.class);
        declared.setAccessible(true);
        StringBuilder out = new StringBuilder();
        Path base = FileSystems.getFileSystem(URI.create("jrt:/")).getPath("/modules/java.base");
        try (Stream<Path> files = Files.walk(base)) {
            for (Path file : files.toList()) {
                String name = base.relativize(file).toString();
                if (!name.endsWith(".class") || name.equals("module-info.class")) continue;
                name = name.substring(0, name.length() - ".class".length());
                Class<?> c = Class.forName(name.replace('/', '.'), false, null);
                if (c.isInterface()) continue;
                out.append(name);
                for (Field f : (Field[]) declared.invoke(c, false)) {
                    if (!Modifier.isStatic(f.getModifiers())) out.append(' ').append(f.getName()).append('=').append(unsafe.objectFieldOffset(f));
                }
                out.append('\n');
            }
        }
        for (Class<?> c : new Class<?>[] {byte[].class, char[].class, int[].class, long[].class, Object[].class}) {
            out.append(c.getName().replace('.', '/')).append(' ').append(unsafe.arrayBaseOffset(c)).append('\n');
        }
        System.out.print(out);
    }
}
