package dev.quiesce.cache;

/**
 * Opens the resource for a key.
 *
 * @param <K> the type of key
 * @param <V> the type of value
 */
@FunctionalInterface
public interface Loader<K, V> {
    /**
     * Returns a new value, never null, that the cache then owns and disposes once. The cache holds no lock and no guard
     * meanwhile, so this may block, and may read other keys. Under qsbr it runs offline, so it must use {@code
     * retain}, not {@code read}, on anything else in the domain.
     *
     * @throws Exception anything: each waiting caller gets it as the cause of a {@link
     *     java.util.concurrent.CompletionException}, and the next caller loads again. But if this thread was
     *     interrupted, only its own caller fails, and one that was waiting loads instead
     */
    V load(K key) throws Exception;
}
