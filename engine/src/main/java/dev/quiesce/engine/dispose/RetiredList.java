package dev.quiesce.engine.dispose;

import dev.quiesce.support.Retired;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A queue of retired entries, linked through the entries so that no move allocates. Not thread-safe. */
public final class RetiredList {
    /** The oldest epoch of an empty list: later than any that can be waited for. */
    public static final long NONE = Long.MAX_VALUE;

    private @Nullable Retired head;
    private @Nullable Retired tail;
    private long size;
    private long oldestEpoch = NONE;
    private long newestEpoch;

    /** Returns the first entry, which in a waiting list is the oldest. */
    public @Nullable Retired first() {
        return head;
    }

    public boolean isEmpty() {
        return head == null;
    }

    public long size() {
        return size;
    }

    public long oldestEpoch() {
        return oldestEpoch;
    }

    /** Appends a stack, stamped with {@code epoch} and reversed into the order of retirement. */
    public void addStack(Retired top, long epoch, long since) {
        Retired reversed = null;
        long count = 0;
        for (Retired entry = top; entry != null; count++) {
            Retired below = entry.next;
            entry.stamp = epoch;
            entry.since = since;
            entry.next = reversed;
            reversed = entry;
            entry = below;
        }
        append(reversed, top, count, epoch, epoch);
    }

    /** Moves every entry to {@code target}, in constant time. */
    public void moveAllTo(RetiredList target) {
        if (head != null) {
            target.append(head, tail, size, oldestEpoch, newestEpoch);
            clear();
        }
    }

    /** Moves the entries stamped {@code epoch} or earlier, visiting no others. The list must be in epoch order. */
    public void moveUpTo(long epoch, RetiredList target) {
        if (newestEpoch <= epoch) {
            moveAllTo(target);
            return;
        }
        Retired last = null;
        Retired rest = head;
        long count = 0;
        for (; rest != null && rest.stamp <= epoch; count++) {
            last = rest;
            rest = rest.next;
        }
        if (last != null && rest != null) {
            last.next = null;
            target.append(head, last, count, oldestEpoch, last.stamp);
            head = rest;
            size -= count;
            oldestEpoch = rest.stamp;
        }
    }

    /** Moves the entries that are not {@code held}, and keeps the others in order. If the test throws, the rest are kept. */
    public void moveUnless(Predicate<Retired> held, RetiredList target) {
        Retired entry = head;
        clear();
        try {
            for (; entry != null; entry = entry.next) {
                (held.test(entry) ? this : target).append(entry, entry, 1, entry.stamp, entry.stamp);
            }
        } finally {
            for (; entry != null; entry = entry.next) {
                append(entry, entry, 1, entry.stamp, entry.stamp);
            }
            endAtTail();
            target.endAtTail();
        }
    }

    private void append(@Nullable Retired first, @Nullable Retired last, long count, long oldest, long newest) {
        if (tail == null) {
            head = first;
        } else if (tail.next != first) { // Neighbours usually stay neighbours, and then need no store.
            tail.next = first;
        }
        tail = last;
        size += count;
        oldestEpoch = Math.min(oldestEpoch, oldest);
        newestEpoch = Math.max(newestEpoch, newest);
    }

    private void endAtTail() {
        if (tail != null) {
            tail.next = null;
        }
    }

    void clear() {
        head = null;
        tail = null;
        size = 0;
        oldestEpoch = NONE;
        newestEpoch = 0;
    }
}
