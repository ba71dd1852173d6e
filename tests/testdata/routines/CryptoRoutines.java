// uses: Sweep Report
// variant: -XX:UseAVX=1
// variant: -XX:-UseAES -XX:-UseSHA -XX:-UseCLMUL
// modes: -int
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.*;
import javax.crypto.Cipher;
import javax.crypto.spec.*;

/** Digests and ciphers. The published vectors come last, when the methods have been compiled. */
public class CryptoRoutines {
    static final HexFormat HEX = HexFormat.of();

    public static void main(String[] args) throws Exception {
        for (String name : List.of("MD5", "SHA-1", "SHA-224", "SHA-256")) digest(MessageDigest.getInstance(name));
        for (int keyBytes : new int[] {16, 24, 32}) {
            for (String mode : List.of("ECB/PKCS5Padding", "CBC/PKCS5Padding", "CTR/NoPadding", "GCM/NoPadding")) sweep("AES", mode, keyBytes);
        }
        for (String mode : List.of("CBC/PKCS5Padding", "CTR/NoPadding")) sweep("DES", mode, 8);
        carries();
        large();
        plentiful();
        published();
    }

    static void digest(MessageDigest digest) throws Exception {
        Sweep.run(digest.getAlgorithm(), (offset, length) -> {
            digest.update(Sweep.bytes(offset + length), offset, length);
            MessageDigest copy = (MessageDigest) digest.clone();
            copy.update(Sweep.bytes(130));
            return Sweep.mix(Sweep.sum(digest.digest()), Sweep.sum(copy.digest()));
        });
        Report.show("abc", HEX.formatHex(digest.digest("abc".getBytes())));
        Report.thrown("beyond the end", () -> digest.update(new byte[100], 40, 64));
    }

    static Cipher start(Cipher cipher, int direction, byte[] key, byte[] iv) throws Exception {
        String[] name = cipher.getAlgorithm().split("/");
        cipher.init(direction, new SecretKeySpec(key, name[0]), switch (name[1]) {
            case "ECB" -> null;
            case "GCM" -> new GCMParameterSpec(128, iv);
            default -> new IvParameterSpec(iv);
        });
        return cipher;
    }

    /** Encrypts in two parts, and decrypts within one array, to a place before, at or after the input. */
    static void sweep(String algorithm, String mode, int keyBytes) throws Exception {
        Cipher cipher = Cipher.getInstance(algorithm + "/" + mode);
        byte[] key = Sweep.bytes(keyBytes);
        Sweep.run(algorithm + "/" + mode + " " + keyBytes, (offset, length) -> {
            byte[] iv = Sweep.bytes(cipher.getBlockSize()), plain = Sweep.bytes(offset + length), text = new byte[length + 64];
            int part = Sweep.RANDOM.nextInt(length + 1), target = offset * 2;
            int size = start(cipher, Cipher.ENCRYPT_MODE, key, iv).update(plain, offset, part, text, 6);
            size += cipher.doFinal(plain, offset + part, length - part, text, 6 + size);
            long sum = Sweep.sum(text);
            size = start(cipher, Cipher.DECRYPT_MODE, key, iv).doFinal(text, 6, size, text, target);
            if (!Arrays.equals(plain, offset, offset + length, text, target, target + size)) throw new AssertionError(mode + " " + length);
            return sum;
        });
    }

    /** The counter carries from each of its bytes, and wraps around. */
    static void carries() throws Exception {
        Cipher cipher = Cipher.getInstance("AES/CTR/NoPadding");
        long sum = 0;
        for (int from = 0; from < 16; from++) {
            for (int ahead = 1; ahead < 12; ahead++) {
                byte[] iv = Sweep.bytes(16);
                Arrays.fill(iv, from, 16, (byte) -1);
                iv[15] = (byte) -ahead;
                sum = Sweep.mix(sum, Sweep.sum(start(cipher, Cipher.ENCRYPT_MODE, new byte[16], iv).doFinal(new byte[200])));
            }
        }
        Report.show("carries", sum);
    }

    /** More than a routine takes at once, a direct buffer, and input that is refused. */
    static void large() throws Exception {
        byte[] key = Sweep.bytes(16), iv = Sweep.bytes(16), plain = Sweep.bytes((2 << 20) + 48);
        for (String mode : List.of("CBC", "CTR", "GCM")) {
            Cipher cipher = start(Cipher.getInstance("AES/" + mode + "/NoPadding"), Cipher.ENCRYPT_MODE, key, iv);
            if (mode.equals("GCM")) cipher.updateAAD(ByteBuffer.allocateDirect(3001).put(plain, 0, 3001).flip());
            byte[] text = cipher.doFinal(plain);
            Report.show(mode, Sweep.sum(text));
            Report.thrownType("cut short", () -> start(cipher, Cipher.DECRYPT_MODE, key, iv).doFinal(text, 0, 1001));
            Report.thrownType("no room", () -> start(cipher, Cipher.DECRYPT_MODE, key, iv).doFinal(text, 0, 1024, new byte[100]));
        }
    }

    /** So many ciphers and digests that the collector may leave out their headers. */
    static void plentiful() throws Exception {
        Cipher[] ciphers = new Cipher[3000];
        MessageDigest[] digests = new MessageDigest[ciphers.length];
        for (int i = 0; i < ciphers.length; i++) {
            ciphers[i] = start(Cipher.getInstance(i % 2 == 0 ? "AES/CTR/NoPadding" : "AES/CBC/NoPadding"), Cipher.ENCRYPT_MODE, Sweep.bytes(16), new byte[16]);
            digests[i] = MessageDigest.getInstance("SHA-256");
        }
        System.gc();
        long sum = 0;
        for (int i = 0; i < ciphers.length; i++) sum = Sweep.mix(sum, Sweep.sum(digests[i].digest(ciphers[i].doFinal(new byte[160]))));
        Report.show("plentiful", sum);
    }

    static void published() throws Exception {
        expect("FIPS 197, C.1", "ECB", "000102030405060708090a0b0c0d0e0f", "", "00112233445566778899aabbccddeeff", "69c4e0d86a7b0430d8cdb78070b4c55a");
        String key = "2b7e151628aed2a6abf7158809cf4f3c", plain = "6bc1bee22e409f96e93d7e117393172a";
        expect("SP 800-38A, F.2.1", "CBC", key, "000102030405060708090a0b0c0d0e0f", plain, "7649abac8119b246cee98e9b12e9197d");
        expect("SP 800-38A, F.5.1", "CTR", key, "f0f1f2f3f4f5f6f7f8f9fafbfcfdfeff", plain, "874d6191b620e3261bef6864990db6ce");
        expect("GCM, case 2", "GCM", "00".repeat(16), "00".repeat(12), "00".repeat(16),
                "0388dace60b6a392f328c2b971b2fe78ab6e47d42cec13bdf53a67b21257bddf");
    }

    static void expect(String label, String mode, String key, String iv, String plain, String wanted) throws Exception {
        Cipher cipher = start(Cipher.getInstance("AES/" + mode + "/NoPadding"), Cipher.ENCRYPT_MODE, HEX.parseHex(key), HEX.parseHex(iv));
        String got = HEX.formatHex(cipher.doFinal(HEX.parseHex(plain)));
        if (!got.equals(wanted)) throw new AssertionError(label + ": " + got);
        Report.show(label, got);
    }
}
