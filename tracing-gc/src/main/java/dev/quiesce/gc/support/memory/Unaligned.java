package dev.quiesce.gc.support.memory;

import static dev.quiesce.gc.support.memory.Arena.index;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Reads and writes values and arrays at any address, even where they lie across two segments of an {@link Arena}. */
public final class Unaligned {
    private Unaligned() {}

    public static short getShort(Arena arena, long object, long offset) {
        long index = Arena.homeIndex(object, offset);
        if (index <= Arena.SEGMENT - Short.BYTES) {
            return arena.home(object).getShort((int) index);
        }
        long address = object + offset;
        return isWhole(address, Short.BYTES)
                ? arena.segment(address).getShort(index(address))
                : gather(arena, address, Short.BYTES).getShort(0);
    }

    public static void putShort(Arena arena, long object, long offset, short value) {
        long index = Arena.homeIndex(object, offset);
        long address = object + offset;
        if (index <= Arena.SEGMENT - Short.BYTES) {
            arena.home(object).putShort((int) index, value);
        } else if (isWhole(address, Short.BYTES)) {
            arena.segment(address).putShort(index(address), value);
        } else {
            scatter(arena, address, scratch(Short.BYTES).putShort(0, value));
        }
    }

    public static int getInt(Arena arena, long object, long offset) {
        long index = Arena.homeIndex(object, offset);
        if (index <= Arena.SEGMENT - Integer.BYTES) {
            return arena.home(object).getInt((int) index);
        }
        long address = object + offset;
        return isWhole(address, Integer.BYTES)
                ? arena.segment(address).getInt(index(address))
                : gather(arena, address, Integer.BYTES).getInt(0);
    }

    public static void putInt(Arena arena, long object, long offset, int value) {
        long index = Arena.homeIndex(object, offset);
        long address = object + offset;
        if (index <= Arena.SEGMENT - Integer.BYTES) {
            arena.home(object).putInt((int) index, value);
        } else if (isWhole(address, Integer.BYTES)) {
            arena.segment(address).putInt(index(address), value);
        } else {
            scatter(arena, address, scratch(Integer.BYTES).putInt(0, value));
        }
    }

    public static long getLong(Arena arena, long object, long offset) {
        long index = Arena.homeIndex(object, offset);
        if (index <= Arena.SEGMENT - Long.BYTES) {
            return arena.home(object).getLong((int) index);
        }
        long address = object + offset;
        return isWhole(address, Long.BYTES)
                ? arena.segment(address).getLong(index(address))
                : gather(arena, address, Long.BYTES).getLong(0);
    }

    public static void putLong(Arena arena, long object, long offset, long value) {
        long index = Arena.homeIndex(object, offset);
        long address = object + offset;
        if (index <= Arena.SEGMENT - Long.BYTES) {
            arena.home(object).putLong((int) index, value);
        } else if (isWhole(address, Long.BYTES)) {
            arena.segment(address).putLong(index(address), value);
        } else {
            scatter(arena, address, scratch(Long.BYTES).putLong(0, value));
        }
    }

    public static void getBytes(Arena arena, long address, byte[] target, int from, int length) {
        int done = 0;
        while (done < length) {
            int piece = Arena.piece(address + done, length - done);
            arena.segment(address + done).get(index(address + done), target, from + done, piece);
            done += piece;
        }
    }

    public static void putBytes(Arena arena, long address, byte[] source, int from, int length) {
        int done = 0;
        while (done < length) {
            int piece = Arena.piece(address + done, length - done);
            arena.segment(address + done).put(index(address + done), source, from + done, piece);
            done += piece;
        }
    }

    private static boolean isWhole(long address, int width) {
        return index(address) <= Arena.SEGMENT - width;
    }

    private static ByteBuffer scratch(int width) {
        return ByteBuffer.allocate(width).order(ByteOrder.nativeOrder());
    }

    /** Returns a copy of a value that lies across segments. */
    public static ByteBuffer gather(Arena arena, long address, int width) {
        byte[] bytes = new byte[width];
        getBytes(arena, address, bytes, 0, width);
        return ByteBuffer.wrap(bytes).order(ByteOrder.nativeOrder());
    }

    /** Writes a value that lies across segments. */
    public static void scatter(Arena arena, long address, ByteBuffer value) {
        for (int offset = 0; offset < value.capacity(); offset++) {
            arena.segment(address + offset).put(index(address + offset), value.get(offset));
        }
    }
}
