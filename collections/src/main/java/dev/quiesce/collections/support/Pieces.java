package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Chunk.NONE;

import java.nio.ByteBuffer;
import java.util.Arrays;

/** The content of a chain of blocks, as one sequence of bytes. The caller keeps within it, and keeps it from being freed. */
public final class Pieces {
    private final ByteBuffer[] buffers;

    /** Where each piece lies in its buffer. */
    private final int[] offsets;

    /** Where each piece starts in the sequence, and then where the last one ends. */
    private final int[] starts;

    Pieces(Chunks chunks, long first) {
        int count = 0;
        for (long block = first; block != NONE; block = chunks.at(block).continuation(block)) {
            count++;
        }
        buffers = new ByteBuffer[count];
        offsets = new int[count];
        starts = new int[count + 1];
        long block = first;
        for (int piece = 0; piece < count; piece++) {
            Chunk chunk = chunks.at(block);
            buffers[piece] = chunk.bytes;
            offsets[piece] = Chunk.offset(block) + Chunk.HEADER;
            starts[piece + 1] = starts[piece] + chunk.size(block) - Chunk.HEADER - (piece + 1 < count ? Chunk.LINK : 0);
            block = chunk.continuation(block);
        }
    }

    /** Returns the big-endian number of {@code width} bytes at {@code position}, in the low bits. */
    public long number(int position, int width) {
        long number = 0;
        int piece = pieceAt(position);
        for (int at = position; at < position + width; at++) {
            if (at == starts[piece + 1]) {
                piece++;
            }
            number = (number << Byte.SIZE)
                    | Byte.toUnsignedLong(buffers[piece].get(offsets[piece] + at - starts[piece]));
        }
        return number;
    }

    /** Copies {@code length} bytes from {@code position} to {@code index} of {@code target}. */
    public void read(int position, ByteBuffer target, int index, int length) {
        everyRun(position, length, (buffer, offset, done, run) -> {
            target.put(index + done, buffer, offset, run);
            return true;
        });
    }

    void write(int position, ByteBuffer source, int index, int length) {
        everyRun(position, length, (buffer, offset, done, run) -> {
            buffer.put(offset, source, index + done, run);
            return true;
        });
    }

    boolean matches(int position, byte[] expected) {
        return everyRun(
                position,
                expected.length,
                (buffer, offset, done, run) -> buffer.slice(offset, run).equals(ByteBuffer.wrap(expected, done, run)));
    }

    private boolean everyRun(int position, int length, Run action) {
        for (int piece = pieceAt(position), done = 0; done < length; piece++) {
            int at = position + done;
            int run = Math.min(length - done, starts[piece + 1] - at);
            if (!action.apply(buffers[piece], offsets[piece] + at - starts[piece], done, run)) {
                return false;
            }
            done += run;
        }
        return true;
    }

    private int pieceAt(int position) {
        int found = Arrays.binarySearch(starts, position);
        return found >= 0 ? found : -found - 2;
    }

    private interface Run {
        /** Deals with {@code run} adjacent bytes, which follow {@code done} others, and returns whether to go on. */
        boolean apply(ByteBuffer buffer, int offset, int done, int run);
    }
}
