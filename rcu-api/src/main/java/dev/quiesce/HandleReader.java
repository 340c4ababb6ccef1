package dev.quiesce;

/**
 * Loads a handle for {@link Guard#protectHandle(int, Object, long, HandleReader)}.
 *
 * @param <H> the type of what holds the handle, such as a table
 */
@FunctionalInterface
public interface HandleReader<H> {
    /** Returns the handle at {@code index} of {@code holder}, loaded with at least acquire semantics. */
    long read(H holder, long index);
}
