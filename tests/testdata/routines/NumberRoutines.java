// uses: Sweep Report
// variant: -XX:UseAVX=0
// variant: -XX:UseSSE=2
// modes: -stress
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.zip.*;

public class NumberRoutines {
    public static void main(String[] args) throws Exception {
        for (Checksum checksum : new Checksum[] {new CRC32(), new CRC32C(), new Adler32()}) checksums(checksum);
        Sweep.run("multiply", (offset, length) -> {
            BigInteger x = number(length % 200), y = number(2 + offset * length % 90);
            return Sweep.mix(Sweep.sum(x.multiply(y).toByteArray()), Sweep.sum(x.multiply(x).add(x.pow(3)).toByteArray()));
        });
        Sweep.run("modular power", (offset, length) -> {
            if (length > 70 && (length != 1000 || offset != 15)) return 0;
            BigInteger modulus = number(length == 1000 ? 515 : length).setBit(0);
            return Sweep.sum(number(length).modPow(BigInteger.valueOf(37 + offset), modulus).toByteArray());
        });
        Sweep.run("parse", (offset, length) -> Sweep.sum(new BigInteger("1" + new String(Sweep.chars(length, '0', 10))).toByteArray()));
        double[] edges = {0, -0.0, 1, -1, 0.1, 1e-45, 3e38, Double.MIN_VALUE, Double.NaN, Double.NEGATIVE_INFINITY};
        Sweep.run("fused", (offset, length) -> {
            double x = Sweep.RANDOM.nextDouble(), y = edges[length % 10], z = offset == 3 ? -x * y : edges[length / 10 % 10];
            return Double.doubleToLongBits(Math.fma(x, y, z)) + Float.floatToIntBits(Math.fma((float) x, (float) y, (float) z));
        });
    }

    /** Returns a number of so many ints, often with long runs of ones, which make carries travel. */
    static BigInteger number(int ints) {
        byte[] bytes = Sweep.bytes(4 * ints);
        int ones = Sweep.RANDOM.nextInt(3);
        for (int i = 0; i < bytes.length * ones / 2; i++) bytes[i] = -1;
        return new BigInteger(1, bytes);
    }

    static void checksums(Checksum checksum) throws Exception {
        ByteBuffer direct = ByteBuffer.allocateDirect(5000).put(0, Sweep.bytes(5000));
        Sweep.run(checksum.getClass().getSimpleName(), (offset, length) -> {
            checksum.update(Sweep.bytes(offset + length + 1), offset, length);
            checksum.update(length * 77);
            checksum.update(direct.limit(offset + length).position(offset));
            return checksum.getValue();
        });
        for (int length : new int[] {1 << 20, (1 << 20) + 17}) {
            byte[] ones = new byte[length];
            java.util.Arrays.fill(ones, (byte) -1);
            checksum.update(ones);
            Report.show("long", checksum.getValue());
        }
        Report.thrownType("beyond", () -> checksum.update(new byte[8], 1, 8));
    }
}
