import java.io.*;
import java.security.*;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.util.HexFormat;
import javax.net.ssl.*;

/** Makes a key and a self-signed certificate for localhost. */
final class Identity {
    private Identity() {}

    private static final int SEQUENCE = 0x30, SET = 0x31, BITS = 3, UTF8 = 0x0c, TIME = 0x18;

    /** Returns a context that has a new identity, and trusts only that. */
    static SSLContext context() throws Exception {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
        generator.initialize(256);
        KeyPair keys = generator.generateKeyPair();
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        store.setKeyEntry("self", keys.getPrivate(), new char[0], new Certificate[] {certify(keys)});
        KeyManagerFactory own = KeyManagerFactory.getInstance("SunX509");
        own.init(store, new char[0]);
        TrustManagerFactory trusted = TrustManagerFactory.getInstance("PKIX");
        trusted.init(store);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(own.getKeyManagers(), trusted.getTrustManagers(), null);
        return context;
    }

    private static Certificate certify(KeyPair keys) throws Exception {
        byte[] serial = hex("020101"), ecdsaWithSha256 = hex("300a06082a8648ce3d040302"), commonName = hex("0603550403");
        byte[] name = der(SEQUENCE, der(SET, der(SEQUENCE, commonName, der(UTF8, "localhost".getBytes()))));
        byte[] validity = der(SEQUENCE, der(TIME, "20000101000000Z".getBytes()), der(TIME, "29990101000000Z".getBytes()));
        byte[] body = der(SEQUENCE, serial, ecdsaWithSha256, name, validity, name, keys.getPublic().getEncoded());
        Signature signer = Signature.getInstance("SHA256withECDSA");
        signer.initSign(keys.getPrivate());
        signer.update(body);
        byte[] signed = der(SEQUENCE, body, ecdsaWithSha256, der(BITS, new byte[1], signer.sign()));
        return CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(signed));
    }

    private static byte[] hex(String digits) { return HexFormat.of().parseHex(digits); }

    private static byte[] der(int tag, byte[]... parts) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        int size = 0;
        for (byte[] part : parts) size += part.length;
        out.write(tag);
        if (size >= 256) out.writeBytes(new byte[] {(byte) 0x82, (byte) (size >> 8)});
        else if (size >= 128) out.write(0x81);
        out.write(size);
        for (byte[] part : parts) out.writeBytes(part);
        return out.toByteArray();
    }
}
