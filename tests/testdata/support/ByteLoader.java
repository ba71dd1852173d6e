import java.io.IOException;
import java.io.InputStream;

/** A class loader that defines whatever bytes it is handed. */
class ByteLoader extends ClassLoader {
    ByteLoader() { super("bytes", ByteLoader.class.getClassLoader()); }

    Class<?> define(byte[] bytes) { return defineClass(null, bytes, 0, bytes.length); }

    /** Defines this loader's own copy of a class on the class path. */
    Class<?> copy(String name) throws IOException { return define(bytesOf(name)); }

    static byte[] bytesOf(String name) throws IOException {
        try (InputStream in = ClassLoader.getSystemResourceAsStream(name.concat(".class"))) {
            return in.readAllBytes();
        }
    }
}
