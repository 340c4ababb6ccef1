package dev.quiesce.cache;

/**
 * Thrown when a miss has waited for {@link ResourceCache.Builder#maximumWait}. The message names the key and what it
 * waited for. The cache is unharmed and the call may be repeated, so a server can answer "try again later".
 */
public final class CacheTimeoutException extends IllegalStateException {
    private static final long serialVersionUID = 1;

    /** Creates one with the given message. */
    public CacheTimeoutException(String message) {
        super(message);
    }
}
