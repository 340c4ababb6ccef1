package dev.quiesce.support.cohort;

import static java.util.Objects.requireNonNull;

import dev.quiesce.support.RetiredHandle;
import dev.quiesce.support.base.Handles;
import dev.quiesce.support.base.LeadingPadding;
import dev.quiesce.support.base.Striping;
import dev.quiesce.support.cohort.Tallies.Tally;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Reusable entries for retired handles. Each handle has an entry to itself, so hazard pointers judge it on its own.
 *
 * <p>Handles are disposed in roughly the order of their retirement. So each stripe goes round a ring, in which the next
 * entry is the one most likely to be free again, and no free list is needed. If several in a row are in use, the ring is too
 * small and doubles. Only an entry's own flag says who has it: threads that share a ring race on its other fields, and at
 * worst drop an entry or skip one.
 */
public final class HandleEntries {
    /** The entries that all rings may keep: about 5 MB, if ever reached. Beyond that, entries are left to the collector. */
    private static final int MOST_KEPT = 65_536;

    private static final int FIRST_LENGTH = 16;

    /** Enough to step over the few entries that a stalled reader's hazards hold. */
    private static final int TRIES = 8;

    private final Ring[] rings = new Ring[Striping.COUNT];

    public HandleEntries() {
        Arrays.setAll(rings, stripe -> new Ring(stripe));
    }

    /** Returns an entry that is the caller's until it is disposed or given back. */
    public Entry take(int stripe) {
        return rings[stripe].take();
    }

    /** An entry that is its own disposer, so that it can free itself and count itself off. */
    public static final class Entry extends RetiredHandle implements LongConsumer {
        private static final VarHandle FREE = Handles.field(MethodHandles.lookup(), "free", boolean.class);

        private final int stripe;

        /** False in a new entry, so that one which is seen through a race cannot be taken from its maker. */
        @SuppressWarnings("unused") // Accessed through FREE.
        private boolean free;

        private @Nullable LongConsumer action;
        private @Nullable Tally tally;

        private Entry(int stripe) {
            super(0);
            this.stripe = stripe;
        }

        /** Makes this ready to retire. The handle has been counted in {@code counted}, in this entry's stripe. */
        public void fill(long retired, LongConsumer toRun, long size, Tally counted) {
            handle = retired;
            bytes = size;
            disposer = this;
            action = toRun;
            tally = counted;
        }

        @Override
        public void accept(long retired) {
            LongConsumer toRun = requireNonNull(action);
            Tally counted = requireNonNull(tally);
            giveBack();
            try {
                toRun.accept(retired);
            } finally {
                counted.subtract(stripe);
            }
        }

        /** Frees this entry for any thread to take. */
        public void giveBack() {
            action = null;
            FREE.setRelease(this, true); // Pairs with tryTake: whoever takes it next sees that we are done with it.
        }

        private boolean tryTake() {
            return FREE.compareAndSet(this, true, false);
        }
    }

    private static final class Ring extends LeadingPadding {
        private final int stripe;
        private @Nullable Entry[] entries = new Entry[FIRST_LENGTH];
        private int cursor;

        Ring(int stripe) {
            this.stripe = stripe;
        }

        Entry take() {
            @Nullable Entry[] ring = entries;
            for (int tries = 0; tries < TRIES; tries++) {
                int index = cursor++ & (ring.length - 1);
                Entry entry = ring[index];
                if (entry == null) {
                    entry = new Entry(stripe);
                    ring[index] = entry;
                    return entry;
                }
                if (entry.tryTake()) {
                    return entry;
                }
            }
            if (ring.length < MOST_KEPT / Striping.COUNT) {
                entries = Arrays.copyOf(ring, 2 * ring.length);
                cursor = ring.length;
            }
            return new Entry(stripe);
        }
    }
}
