package dev.quiesce.lifelock;

import dev.quiesce.engine.reader.ThreadSeat;
import java.util.Arrays;
import java.util.stream.LongStream;

/**
 * The ids of the lives that one thread holds, one entry for each reference. All accesses are plain, since what must be
 * exact is read by the thread itself or after its death. Others read only to word a warning.
 */
abstract class Holdings extends ThreadSeat {
    private static final long NONE = 0;
    private static final long[] EMPTY = {};

    private final boolean borrowed;

    /** A callback seldom holds two references, so one is kept out of the array. */
    private long first = NONE;

    private long[] others = EMPTY;
    private int otherCount;

    private Holdings(boolean borrowed) {
        this.borrowed = borrowed;
    }

    static Holdings create(boolean borrowed) {
        return new Padded(borrowed);
    }

    /** Returns whether virtual threads take turns with this. */
    final boolean isBorrowed() {
        return borrowed;
    }

    final void add(long id) {
        if (first == NONE) {
            first = id;
        } else {
            addOther(id);
        }
    }

    /** Removes one entry for {@code id}, which must be there. */
    final void remove(long id) {
        if (first == id) {
            first = NONE;
        } else {
            removeOther(id);
        }
    }

    final boolean isEmpty() {
        return first == NONE && otherCount == 0;
    }

    final boolean contains(long id) {
        return !isEmpty() && ids().anyMatch(held -> held == id);
    }

    final LongStream ids() {
        return LongStream.concat(LongStream.of(first), Arrays.stream(others).limit(otherCount))
                .filter(id -> id != NONE);
    }

    private void addOther(long id) {
        if (otherCount == others.length) {
            others = Arrays.copyOf(others, Math.max(4, 2 * otherCount));
        }
        others[otherCount++] = id;
    }

    private void removeOther(long id) {
        int index = otherCount - 1;
        while (others[index] != id) {
            index--;
        }
        others[index] = others[--otherCount];
    }

    @SuppressWarnings("unused") // Keeps the next object off the cache line that the owner writes.
    private static final class Padded extends Holdings {
        private long pad0, pad1, pad2, pad3, pad4, pad5, pad6;

        Padded(boolean borrowed) {
            super(borrowed);
        }
    }
}
