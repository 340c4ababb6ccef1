package dev.quiesce.collections.support;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes entries. An entry is the key's length, the value's length, the key and the value, and never changes
 * once it is linked. The lengths are always in its first block. The caller keeps an entry from being freed.
 */
public final class Entries {
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
    private static final int KEY_LENGTH = 0;
    private static final int VALUE_LENGTH = Integer.BYTES;
    private static final int KEY = 2 * Integer.BYTES;

    private final Chunks chunks;

    /** Works on the allocations of {@code space}. */
    public Entries(Space space) {
        this.chunks = space.chunks;
    }

    /** Returns how many bytes to allocate for an entry. */
    public static int contentBytes(int keyLength, int valueLength) {
        return KEY + keyLength + valueLength;
    }

    private static int start(long entry) {
        return Chunk.offset(entry) + Chunk.HEADER;
    }

    /** Fills a new entry, with {@code length} bytes from {@code index} of {@code value}. */
    public void write(long entry, byte[] key, ByteBuffer value, int index, int length) {
        ByteBuffer bytes = buffer(entry);
        int start = start(entry);
        bytes.putInt(start + KEY_LENGTH, key.length).putInt(start + VALUE_LENGTH, length);
        Pieces pieces = piecesIfScattered(entry);
        if (pieces == null) {
            bytes.put(start + KEY, key).put(start + KEY + key.length, value, index, length);
        } else {
            pieces.write(KEY, ByteBuffer.wrap(key), 0, key.length);
            pieces.write(KEY + key.length, value, index, length);
        }
    }

    /** Returns the buffer that holds the entry's first block. */
    public ByteBuffer buffer(long entry) {
        return chunks.at(entry).bytes;
    }

    /** Returns null if the entry is all in one block. */
    public @Nullable Pieces piecesIfScattered(long entry) {
        return chunks.at(entry).is(entry, Chunk.CONTINUED) ? new Pieces(chunks, entry) : null;
    }

    /** Returns where the value starts: in the entry's pieces if it has any, and otherwise in its buffer. */
    public static int valueStart(long entry, int keyLength, @Nullable Pieces pieces) {
        return (pieces == null ? start(entry) : 0) + KEY + keyLength;
    }

    /** Returns the length of the entry's value. */
    public int valueLength(long entry) {
        return buffer(entry).getInt(start(entry) + VALUE_LENGTH);
    }

    int keyLength(long entry) {
        return buffer(entry).getInt(start(entry) + KEY_LENGTH);
    }

    byte[] key(long entry) {
        byte[] key = new byte[keyLength(entry)];
        new Pieces(chunks, entry).read(KEY, ByteBuffer.wrap(key), 0, key.length);
        return key;
    }

    boolean hasKey(long entry, byte[] key) {
        return keyLength(entry) == key.length && matches(entry, KEY, key);
    }

    boolean hasValue(long entry, byte[] value) {
        return valueLength(entry) == value.length && matches(entry, KEY + keyLength(entry), value);
    }

    private boolean matches(long entry, int position, byte[] expected) {
        Chunk chunk = chunks.at(entry);
        if (chunk.is(entry, Chunk.CONTINUED)) {
            return new Pieces(chunks, entry).matches(position, expected);
        }
        ByteBuffer bytes = chunk.bytes;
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
