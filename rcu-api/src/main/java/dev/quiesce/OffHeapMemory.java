package dev.quiesce;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Direct buffers that are given back together. No use of them can crash the JVM. Any thread may call any method.
 *
 * <p>On JDK 22 and later, {@link #close} frees the buffers at once, and a later access to one throws {@link
 * IllegalStateException}. Before that they count against {@code -XX:MaxDirectMemorySize}, and the garbage collector
 * frees each once it is unreachable, so drop them when you close. If nobody closes, the memory is freed on any JDK
 * after this object and all its buffers, slices included, have become unreachable.
 */
public final class OffHeapMemory implements AutoCloseable {
    private static final String DIRECT_MEMORY_CURES = "; raise -XX:MaxDirectMemorySize, or lower the capacity. Before"
            + " JDK 22 only a garbage collection frees memory that was closed, and -XX:+DisableExplicitGC keeps the JVM"
            + " from starting one for that; use -XX:+ExplicitGCInvokesConcurrent in its place";

    private @Nullable SharedArena arena;
    private boolean closed;

    /** Takes no memory until it is asked for some. */
    public OffHeapMemory() {}

    /**
     * Returns a big-endian direct buffer of {@code bytes} zeros, aligned to at least 8 bytes.
     *
     * @throws IllegalArgumentException if {@code bytes} is negative
     * @throws IllegalStateException if this has been closed
     * @throws OutOfMemoryError if the JVM or the system refuses the memory
     */
    public synchronized ByteBuffer allocate(int bytes) {
        if (bytes < 0) {
            throw new IllegalArgumentException("bytes must be 0 or more, but was " + bytes);
        }
        if (closed) {
            throw new IllegalStateException("This OffHeapMemory is closed; allocate from a new one");
        }
        if (Runtime.version().feature() < 22) {
            return allocateDirect(bytes);
        }
        if (arena == null) {
            arena = new SharedArena(this);
        }
        return arena.allocate(bytes);
    }

    private static ByteBuffer allocateDirect(int bytes) {
        try {
            return ByteBuffer.allocateDirect(bytes);
        } catch (OutOfMemoryError refused) {
            String reason = refused.getMessage();
            if (reason == null || !reason.contains("buffer memory")) { // The Java heap is full, or the system's memory.
                throw refused;
            }
            OutOfMemoryError explained = new OutOfMemoryError(reason.concat(DIRECT_MEMORY_CURES));
            explained.initCause(refused);
            throw explained;
        }
    }

    /**
     * Gives every buffer back. A second call does nothing.
     *
     * @throws IllegalStateException if a channel is using one of the buffers; nothing is freed, so close again later
     */
    @Override
    public synchronized void close() {
        if (arena != null) {
            arena.close();
            arena = null;
        }
        closed = true;
    }
}
