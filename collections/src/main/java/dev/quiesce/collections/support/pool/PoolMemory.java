package dev.quiesce.collections.support.pool;

import dev.quiesce.OffHeapMemory;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A pool's words, addressed from 0. They lie in chunks of direct memory, which are taken as the pool first reaches them. No
 * block crosses a chunk. Every access is bounds-checked by the JDK, so no address can crash the JVM.
 *
 * <p>After its words a chunk has two bitmaps, with a bit for each word. One says where an <i>owned</i> block begins: one that
 * has been allocated, and not yet retired or freed. The other is <i>scratch</i> space for merging free blocks.
 *
 * <p>A chunk is read from its table with a plain load. Whoever has an address got it, by a chain of atomic accesses, from a
 * thread that had called {@link #reach}.
 */
public final class PoolMemory {
    /** 256 GiB, for which the table of chunks takes 1 MiB. */
    public static final long MOST_BYTES = 1L << 38;

    /** 1 MiB: little for a pool to take at first, and few enough that their table stays in the cache. */
    static final int CHUNK_WORDS = 1 << 17;

    private static final int CHUNK_SHIFT = Integer.numberOfTrailingZeros(CHUNK_WORDS);
    private static final int OWNED = 0;
    private static final int SCRATCH = 1;
    private static final VarHandle WORD = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());
    private static final VarHandle CHUNK = MethodHandles.arrayElementVarHandle(ByteBuffer[].class);

    private final OffHeapMemory source = new OffHeapMemory();
    private final long words;
    private final @Nullable ByteBuffer[] chunks;
    private volatile boolean closed;

    public PoolMemory(long words) {
        this.words = words;
        chunks = new ByteBuffer[(int) ((words + CHUNK_WORDS - 1) >>> CHUNK_SHIFT)];
    }

    public long words() {
        return words;
    }

    // These take a block's address and a word within it, so that the JIT finds the chunk once for several words.

    public long getPlain(long block, int word) {
        return (long) WORD.get(chunk(block), offset(block, word));
    }

    public void setPlain(long block, int word, long value) {
        WORD.set(chunk(block), offset(block, word), value);
    }

    public long getVolatile(long block, int word) {
        return (long) WORD.getVolatile(chunk(block), offset(block, word));
    }

    public void setVolatile(long block, int word, long value) {
        WORD.setVolatile(chunk(block), offset(block, word), value);
    }

    public boolean compareAndSet(long block, int word, long expected, long value) {
        return WORD.compareAndSet(chunk(block), offset(block, word), expected, value);
    }

    public long getAndAdd(long block, int word, long delta) {
        return (long) WORD.getAndAdd(chunk(block), offset(block, word), delta);
    }

    private static int offset(long block, int word) {
        return (((int) block & (CHUNK_WORDS - 1)) + word) * Long.BYTES;
    }

    private ByteBuffer chunk(long address) {
        ByteBuffer chunk = address < words ? chunks[(int) (address >>> CHUNK_SHIFT)] : null;
        if (chunk == null) {
            throw absent();
        }
        return chunk;
    }

    private RuntimeException absent() {
        return closed
                ? closedError()
                : new IllegalArgumentException("This BlockPool never gave out such a block; pass only what allocate"
                        + " returned, and do not write to a block that has been freed");
    }

    public static IllegalStateException closedError() {
        return new IllegalStateException("This BlockPool is closed; finish using it before closing it");
    }

    /** Notes that an owned block begins at the address. Returns false if one did already. */
    public boolean own(long address) {
        return ((long) WORD.getAndBitwiseOr(chunk(address), bitmapOffset(address, OWNED), bit(address)) & bit(address))
                == 0;
    }

    /** Undoes {@link #own}. Of several callers, just one gets true. */
    public boolean disown(long address) {
        long before = (long) WORD.getAndBitwiseAnd(chunk(address), bitmapOffset(address, OWNED), ~bit(address));
        return (before & bit(address)) != 0;
    }

    /** Returns the scratch bits of the 64 words around the address. Only one thread at a time may use them. */
    long scratch(long address) {
        return (long) WORD.get(chunk(address), bitmapOffset(address, SCRATCH));
    }

    void setScratch(long address, long bits) {
        WORD.set(chunk(address), bitmapOffset(address, SCRATCH), bits);
    }

    static long bit(long address) {
        return 1L << address; // A shift uses the low six bits.
    }

    private int bitmapOffset(long address, int bitmap) {
        int size = sizeOfChunkAt(address);
        return (size + bitmap * bitmapWords(size) + ((int) address & (CHUNK_WORDS - 1)) / Long.SIZE) * Long.BYTES;
    }

    private static int bitmapWords(int size) {
        return (size + Long.SIZE - 1) / Long.SIZE;
    }

    private int sizeOfChunkAt(long address) {
        return (int) (endOfChunkAt(address) - (address & -CHUNK_WORDS));
    }

    /** Returns the address after the last word of the chunk that holds {@code address}. */
    long endOfChunkAt(long address) {
        return Math.min(words, (address | (CHUNK_WORDS - 1)) + 1);
    }

    /** Makes sure of the chunk that holds the address, or throws {@link OutOfMemoryError}. */
    void reach(long address) {
        // Pairs with addChunk: either we see the whole chunk, or we look again under the lock.
        if (CHUNK.getAcquire(chunks, (int) (address >>> CHUNK_SHIFT)) == null) {
            addChunk(address);
        }
    }

    /** Takes every chunk now. */
    public void reachAll() {
        for (long address = 0; address < words; address += CHUNK_WORDS) {
            reach(address);
        }
    }

    private synchronized void addChunk(long address) {
        if (closed) {
            throw closedError();
        }
        int index = (int) (address >>> CHUNK_SHIFT);
        if (chunks[index] == null) {
            int size = sizeOfChunkAt(address);
            CHUNK.setRelease(chunks, index, source.allocate((size + 2 * bitmapWords(size)) * Long.BYTES));
        }
    }

    /** Gives the memory back. An access that races with this either throws, or reaches memory that is still there. */
    public synchronized void close() {
        closed = true;
        Arrays.fill(chunks, null);
        source.close();
    }
}
