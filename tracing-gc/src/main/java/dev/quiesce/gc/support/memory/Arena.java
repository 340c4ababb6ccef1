package dev.quiesce.gc.support.memory;

import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * A heap's memory as the collector sees it: one range of addresses from zero up, backed by equal segments that are taken
 * as the heap grows. An object may lie across segments, but an aligned word never does.
 *
 * <p>The heap grows under its lock. A thread learns of an address in a new segment only through that lock or by a load
 * that acquires, so it sees the segment too.
 */
public final class Arena {
    /** The reference to no object. */
    public static final long NULL = 0;

    /** The address that a search for free memory returns when it finds none. */
    public static final long NO_ROOM = -1;

    private static final int SEGMENT_SHIFT = 22;

    /** Small enough to be taken in a millisecond or two, and large enough that the largest heap has only 8,192. */
    public static final int SEGMENT = 1 << SEGMENT_SHIFT;

    /** The nursery is one buffer, of which its segments are slices. */
    public static final int LARGEST_NURSERY = 1 << 30;

    /** Direct like the rest, so that no call on a buffer meets two classes. */
    public static final ByteBuffer NOTHING = ByteBuffer.allocateDirect(0);

    /** Up to this size a loop beats the set-up of a bulk copy. */
    private static final int SMALL_COPY = 64;

    /** Java 17 can fill native memory quickly only by copying. The source is small enough to stay in the L1 cache. */
    private static final byte[] ZEROS = new byte[4096];

    /** Neither a header nor, being odd, a reference of any width. */
    private static final byte[] POISON = new byte[ZEROS.length];

    static {
        Arrays.fill(POISON, (byte) 0xDB);
    }

    public final NativeMemory memory = new NativeMemory();
    public final long capacity;

    /** The nursery lies below this address, and the old space from it on. */
    public final long nurseryEnd;

    private final ByteBuffer[] segments;
    private ByteBuffer nursery = NOTHING;
    private long extent;
    private boolean evacuating;
    private boolean released;

    public Arena(long capacity, long nurseryEnd) {
        this.capacity = capacity;
        this.nurseryEnd = nurseryEnd;
        segments = new ByteBuffer[(int) ((capacity + SEGMENT - 1) >>> SEGMENT_SHIFT)];
        memory.onRelease(() -> {
            released = true;
            extent = 0;
            nursery.limit(0);
            nursery = NOTHING;
            Arrays.fill(segments, NOTHING);
        });
    }

    public static IllegalStateException closedError() {
        return new IllegalStateException("The heap is closed; close it only when its contexts have finished");
    }

    /** Returns where an address lies in its {@linkplain #segment segment}. */
    public static int index(long address) {
        return (int) address & (SEGMENT - 1);
    }

    /** Returns how many of {@code length} bytes from an address on lie in its segment. */
    public static int piece(long address, long length) {
        return (int) Math.min(length, SEGMENT - index(address));
    }

    public ByteBuffer segment(long address) {
        return segments[(int) (address >>> SEGMENT_SHIFT)];
    }

    /**
     * Returns the segment of an object's header. Reaching the rest of the object through it, where that is possible, lets
     * the compiler share one look-up and one set of a buffer's checks among the header and every field.
     */
    public ByteBuffer home(long object) {
        return segment(Header.startOf(object));
    }

    /** Returns where an offset lies in the object's {@linkplain #home home}, which may be beyond its end. */
    public static long homeIndex(long object, long offset) {
        return index(Header.startOf(object)) + Header.BYTES + offset;
    }

    /** Returns the nursery's memory, whose limit falls to zero when it is given back. */
    public ByteBuffer nursery() {
        return nursery;
    }

    /** Takes the segments that the nursery lies in, or throws {@link NativeMemory.Refused}. */
    public void takeNursery() {
        ByteBuffer all = memory.take((int) Math.min(capacity, (nurseryEnd + SEGMENT - 1) & -SEGMENT));
        nursery = all.slice(0, (int) nurseryEnd).order(all.order());
        while (extent < all.capacity()) {
            append(all.slice((int) extent, piece(extent, capacity - extent)).order(all.order()));
        }
    }

    /** Takes the segments below {@code end}, or throws {@link NativeMemory.Refused}. */
    public void extendTo(long end) {
        while (extent < end) {
            append(memory.take(piece(extent, capacity - extent)));
        }
    }

    /** Returns the size with which the object was allocated, or throws if it is not an object. */
    public long sizeOf(long object) {
        long header = header(object);
        return Header.isLive(header) ? Header.size(header) : sizeOfMoved(object, header);
    }

    /** Returns the word before {@code object}, or zero if no object can have that address. */
    public long header(long object) {
        long start = Header.startOf(object);
        return Header.canStartAt(start) && start < extent ? word(start) : 0;
    }

    public boolean isYoung(long reference) {
        return reference != NULL && reference <= nurseryEnd;
    }

    public boolean isOld(long reference) {
        return reference > nurseryEnd;
    }

    /** Reads the word at an aligned address. */
    public long word(long address) {
        return segment(address).getLong(index(address));
    }

    public void setWord(long address, long value) {
        segment(address).putLong(index(address), value);
    }

    /** Reads the word at an aligned offset in an object, whose {@link #home} the caller has. */
    public long field(ByteBuffer home, long object, long offset) {
        long index = homeIndex(object, offset);
        return index < SEGMENT ? home.getLong((int) index) : word(object + offset);
    }

    public void setField(ByteBuffer home, long object, long offset, long value) {
        long index = homeIndex(object, offset);
        if (index < SEGMENT) {
            home.putLong((int) index, value);
        } else {
            setWord(object + offset, value);
        }
    }

    /** Copies whole words. The ranges may overlap if the copy is the lower. */
    public void copy(long from, long to, long length) {
        if (isSmall(from, to, length)) {
            copySmall(segment(from), index(from), segment(to), index(to), (int) length);
        } else {
            copyInPieces(from, to, length);
        }
    }

    /** Copies whole words, and then puts {@code word} in place of the first of the originals. */
    public void move(long from, long to, long length, long word) {
        ByteBuffer source = segment(from);
        copy(from, to, length);
        source.putLong(index(from), word);
    }

    public void zero(long from, long to) {
        fill(from, to, ZEROS);
    }

    public void poison(long from, long to) {
        fill(from, to, POISON);
    }

    /** While this is set, a scanner may read an object that has been copied, such as its target's class. */
    public void setEvacuating(boolean evacuating) {
        this.evacuating = evacuating;
    }

    private void append(ByteBuffer segment) {
        segments[(int) (extent >>> SEGMENT_SHIFT)] = segment;
        extent += segment.capacity();
    }

    private static boolean isSmall(long from, long to, long length) {
        return length <= SMALL_COPY && Math.max(index(from), index(to)) <= SEGMENT - SMALL_COPY;
    }

    /** The first words are spelt out, since a compiled loop's set-up takes longer than they do. */
    private static void copySmall(ByteBuffer source, int from, ByteBuffer target, int to, int length) {
        target.putLong(to, source.getLong(from));
        if (length > 8) {
            target.putLong(to + 8, source.getLong(from + 8));
            if (length > 16) {
                target.putLong(to + 16, source.getLong(from + 16));
                if (length > 24) {
                    target.putLong(to + 24, source.getLong(from + 24));
                    for (int offset = 32; offset < length; offset += Long.BYTES) {
                        target.putLong(to + offset, source.getLong(from + offset));
                    }
                }
            }
        }
    }

    private void copyInPieces(long from, long to, long length) {
        long done = 0;
        while (done < length) {
            int piece = piece(to + done, piece(from + done, length - done));
            segment(to + done).put(index(to + done), segment(from + done), index(from + done), piece);
            done += piece;
        }
    }

    private void fill(long from, long to, byte[] pattern) {
        long at = from;
        while (at < to) {
            int piece = piece(at, Math.min(pattern.length, to - at));
            segment(at).put(index(at), pattern, 0, piece);
            at += piece;
        }
    }

    private long sizeOfMoved(long object, long header) {
        if (evacuating && Header.isForwarded(header)) {
            return sizeOf(Header.copy(header));
        }
        if (released) {
            throw closedError();
        }
        throw new IllegalArgumentException(
                object == NULL
                        ? "The null reference has no object; an allocation returns it when the heap is full"
                        : "0x" + Long.toHexString(object) + " is not an object: it has moved or died, or never was one;"
                                + " keep references in roots across allocations, and store them with Barriers");
    }
}
