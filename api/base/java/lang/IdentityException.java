package java.lang;

/** Thrown when a value is locked, or made the referent of a reference object. */
public final class IdentityException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public IdentityException() {}

    public IdentityException(String message) {
        super(message);
    }
}
