package dev.quiesce.collections.support;

import dev.quiesce.support.base.OutOfLine;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes entries. An entry is its shape, its key, its value and the number of an {@link Era} no later than its
 * birth, and never changes once it is linked. The shape is one long, always in the first block: whether there are more
 * blocks, and the two lengths. The caller keeps an entry from being freed.
 */
public final class Entries {
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
    private static final long SCATTERED = Long.MIN_VALUE;
    private static final int KEY = Long.BYTES;

    /** The JIT inlines no method whose signature names a class that is not loaded, and would then allocate every view. */
    @SuppressWarnings("unused")
    private static final Class<?> LOADED = Pieces.class;

    private final Chunks chunks;

    /** Works on the allocations of {@code space}. */
    public Entries(Space space) {
        this.chunks = space.chunks;
    }

    /** Returns how many bytes to allocate for an entry. */
    static int contentBytes(int keyLength, int valueLength) {
        return KEY + keyLength + valueLength + Long.BYTES;
    }

    private static int start(long entry) {
        return Chunk.offset(entry) + Chunk.HEADER;
    }

    /** Fills a new entry, with {@code length} bytes from {@code index} of {@code value}. */
    void write(long entry, long birth, byte[] key, ByteBuffer value, int index, int length) {
        Chunk chunk = chunks.at(entry);
        if (!chunk.is(entry, Chunk.CONTINUED)) {
            writeInOneBlock(entry, birth, key, value, index, length);
            return;
        }
        chunk.bytes.putLong(start(entry), shapeOf(key, length) | SCATTERED);
        Pieces pieces = new Pieces(chunks, entry);
        pieces.write(KEY, ByteBuffer.wrap(key), 0, key.length);
        pieces.write(KEY + key.length, value, index, length);
        pieces.write(KEY + key.length + length, ByteBuffer.allocate(Long.BYTES).putLong(birth), 0, Long.BYTES);
    }

    /** As {@link #write}. It reads nothing from the block, so it need not wait for memory that is not in the cache. */
    void writeInOneBlock(long entry, long birth, byte[] key, ByteBuffer value, int index, int length) {
        int keyAt = start(entry) + KEY;
        int valueAt = keyAt + key.length;
        buffer(entry)
                .putLong(start(entry), shapeOf(key, length))
                .putLong(valueAt + length, birth)
                .put(keyAt, key)
                .put(valueAt, value, index, length);
    }

    private static long shapeOf(byte[] key, int valueLength) {
        return ((long) key.length << Integer.SIZE) | valueLength;
    }

    /** Returns the buffer that holds the first block of the entry at a {@linkplain #placeIfKey place}. */
    public ByteBuffer bufferAt(long place) {
        return buffer(entryAt(place));
    }

    /** Returns null if the entry at a place is all in one block. */
    public @Nullable Pieces piecesAt(long place) {
        return place < 0 ? OutOfLine.call(Pieces::new, chunks, entryAt(place)) : null;
    }

    /** Returns where the value starts: in the entry's pieces if it has any, and otherwise in its buffer. */
    public static int valueStartAt(long place, int keyLength) {
        return (place < 0 ? 0 : start(entryAt(place))) + KEY + keyLength;
    }

    /** Returns the length of the value at a place. */
    public static int valueLengthAt(long place) {
        return (int) ((place & ~SCATTERED) >>> Words.ADDRESS_BITS);
    }

    private static long entryAt(long place) {
        return Words.entry(place);
    }

    private ByteBuffer buffer(long entry) {
        return chunks.bytesAt(entry);
    }

    long shape(long entry) {
        return buffer(entry).getLong(start(entry));
    }

    private static int valueLength(long shape) {
        return (int) shape;
    }

    private static int keyLength(long shape) {
        return (int) ((shape & ~SCATTERED) >>> Integer.SIZE);
    }

    static boolean isScattered(long shape) {
        return (shape & SCATTERED) != 0;
    }

    static int dataBytes(long shape) {
        return keyLength(shape) + valueLength(shape);
    }

    long birth(long entry) {
        long shape = shape(entry);
        int position = KEY + dataBytes(shape);
        return isScattered(shape)
                ? new Pieces(chunks, entry).number(position, Long.BYTES)
                : buffer(entry).getLong(start(entry) + position);
    }

    byte[] key(long entry) {
        byte[] key = new byte[keyLength(shape(entry))];
        new Pieces(chunks, entry).read(KEY, ByteBuffer.wrap(key), 0, key.length);
        return key;
    }

    /**
     * Returns {@link Chunk#NONE} unless the entry has this key, and otherwise its place: all that a view needs, in one long.
     * That is whether it is scattered, the value's length in 27 bits, and the address as in {@link Words}.
     */
    long placeIfKey(long entry, byte[] key) {
        ByteBuffer bytes = buffer(entry);
        long shape = bytes.getLong(start(entry));
        boolean oneWord = key.length == Long.BYTES && (shape >>> Integer.SIZE) == Long.BYTES;
        boolean same = oneWord
                ? bytes.getLong(start(entry) + KEY) == (long) LONGS.get(key, 0)
                : keyLength(shape) == key.length && matches(entry, shape, KEY, key);
        return same ? (shape & SCATTERED) | placeOf(entry, valueLength(shape)) : Chunk.NONE;
    }

    private static long placeOf(long entry, int valueLength) {
        return ((long) valueLength << Words.ADDRESS_BITS) | (entry >>> Chunk.ALIGNMENT_BITS);
    }

    boolean hasValue(long entry, byte[] value) {
        long shape = shape(entry);
        return valueLength(shape) == value.length && matches(entry, shape, KEY + keyLength(shape), value);
    }

    private boolean matches(long entry, long shape, int position, byte[] expected) {
        if (isScattered(shape)) {
            return new Pieces(chunks, entry).matches(position, expected);
        }
        ByteBuffer bytes = buffer(entry);
        int start = start(entry) + position;
        int last = expected.length - Long.BYTES;
        if (last < 0) {
            return matchesBytewise(bytes, start, expected);
        }
        for (int at = 0; at < last; at += Long.BYTES) {
            if (bytes.getLong(start + at) != (long) LONGS.get(expected, at)) {
                return false;
            }
        }
        return bytes.getLong(start + last) == (long) LONGS.get(expected, last);
    }

    private static boolean matchesBytewise(ByteBuffer bytes, int start, byte[] expected) {
        for (int at = 0; at < expected.length; at++) {
            if (bytes.get(start + at) != expected[at]) {
                return false;
            }
        }
        return true;
    }
}
