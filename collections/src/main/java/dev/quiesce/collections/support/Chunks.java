package dev.quiesce.collections.support;

import dev.quiesce.OffHeapMemory;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A map's memory: taken a chunk at a time up to the capacity, and given back after close, when the readers have left. */
final class Chunks {
    /** A small map has small chunks, so that it too takes its memory in steps. */
    private static final int FEWEST_STEPS = 16;

    private static final int MIN_CHUNK_BYTES = 256 << 10;

    /** Each chunk gives this up to start on a cache line, so that fewer entries have their key on a second one. */
    private static final int CACHE_LINE = 64;

    /** The JVM takes half a second to refuse direct memory, so it is not asked again for this long unless a write must fail. */
    private static final long REFUSAL_NANOS = TimeUnit.SECONDS.toNanos(10);

    final int chunkBytes;

    private final OffHeapMemory memory = new OffHeapMemory();
    private final long capacity;

    /** An element is written before any address in it is handed out, and whatever passes the address publishes it. */
    private final @Nullable Chunk[] directory;

    /** The chunks' buffers, which readers thus reach by one load fewer. */
    private final @Nullable ByteBuffer[] buffers;

    /** Memory for the next chunk, kept so that an attempt that runs out of heap cannot lose it. */
    private @Nullable ByteBuffer taken;

    /** Written under the lock. */
    private volatile int count;

    /** The JVM's last refusal of memory, and its time, which is written first. Both are written under the lock. */
    private volatile @Nullable OutOfMemoryError refusal;

    private volatile long refusedAt;
    private boolean closed;

    Chunks(long capacityBytes) {
        long step = Long.highestOneBit(capacityBytes / FEWEST_STEPS);
        chunkBytes = (int) Math.max(MIN_CHUNK_BYTES, Math.min(Chunk.MAX_BYTES, step));
        long remainder = capacityBytes % chunkBytes;
        capacity = capacityBytes - (remainder < CACHE_LINE + Chunk.MIN_BLOCK ? remainder : remainder % Chunk.ALIGNMENT);
        directory = new Chunk[(int) ((capacity + chunkBytes - 1) / chunkBytes)];
        buffers = new ByteBuffer[directory.length];
    }

    static IllegalStateException closed() {
        return new IllegalStateException("This OffHeapMap is closed; finish using it before closing it");
    }

    Chunk at(long address) {
        Chunk chunk = directory[(int) (address >>> Chunk.OFFSET_BITS)];
        if (chunk == null) {
            throw closed();
        }
        return chunk;
    }

    ByteBuffer bytesAt(long address) {
        ByteBuffer bytes = buffers[(int) (address >>> Chunk.OFFSET_BITS)];
        if (bytes == null) {
            throw closed();
        }
        return bytes;
    }

    int limit() {
        return directory.length;
    }

    /** Returns how many bytes of blocks there would be with every chunk taken. */
    long usableBytes() {
        return capacity - (long) CACHE_LINE * directory.length;
    }

    /** Returns whether {@code content} bytes would fit if every chunk were free. */
    boolean couldHold(int content) {
        return Chunk.blockFor(content) <= usableBytes()
                && (directory.length == 1
                        || content <= usableBytes() - (long) (Chunk.HEADER + Chunk.LINK) * directory.length);
    }

    long reservedBytes() {
        return Math.min(capacity, (long) count * chunkBytes);
    }

    boolean canGrow() {
        return count < directory.length && !isRefused();
    }

    /** Returns whether the JVM has lately refused memory that the capacity allows. */
    boolean isRefused() {
        return refusal != null && System.nanoTime() - refusedAt < REFUSAL_NANOS;
    }

    synchronized void forgetRefusalBefore(long nanoTime) {
        if (refusedAt - nanoTime < 0) {
            refusal = null;
        }
    }

    void throwIfRefused() {
        OutOfMemoryError refused = refusal;
        if (refused != null) {
            OutOfMemoryError own = new OutOfMemoryError(refused.getMessage()); // Several threads may be here.
            own.initCause(refused);
            throw own;
        }
    }

    /** Gives {@code owner} another chunk, and returns false if the capacity or the JVM allows none. */
    synchronized boolean grow(FreeBlocks owner) {
        if (closed) {
            throw closed();
        }
        if (!canGrow()) {
            return false;
        }
        int bytes = (int) Math.min(chunkBytes, capacity - reservedBytes());
        ByteBuffer buffer;
        try {
            buffer = taken == null ? memory.allocate(bytes) : taken;
        } catch (OutOfMemoryError refused) {
            refusedAt = System.nanoTime();
            refusal = refused;
            return false;
        }
        refusal = null;
        taken = buffer;
        int skipped = -buffer.alignmentOffset(0, CACHE_LINE) & (CACHE_LINE - 1);
        Chunk chunk = new Chunk(buffer.slice(skipped, bytes - CACHE_LINE), owner);
        directory[count] = chunk;
        buffers[count] = chunk.bytes;
        taken = null;
        int number = count;
        owner.adopt((long) number << Chunk.OFFSET_BITS, bytes - CACHE_LINE);
        count = number + 1; // Pairs with canGrow: whoever finds that this was the last chunk finds its blocks.
        return true;
    }

    /** Gives the memory back. No reader is left, and only a writer that is about to be refused can be here. */
    synchronized void release() {
        closed = true;
        taken = null;
        Arrays.fill(directory, null);
        Arrays.fill(buffers, null);
        memory.close();
    }
}
