package dev.quiesce.stress.twin;

import static dev.quiesce.stress.Mode.FULL;
import static dev.quiesce.stress.twin.Edit.dropCall;
import static dev.quiesce.stress.twin.Edit.redirectCall;

import java.lang.invoke.VarHandle;
import java.util.List;

/** The twins of the counted cell, and what they call in place of its atomic updates of a stripe. */
public final class CellTwins {
    private static final String RACE = "race.cell";

    private CellTwins() {}

    static List<Twin> all() {
        Edit word = redirectCall("support.cell.Holds.compareAndSet", "compareAndSet", Unfenced.class);
        Edit release = redirectCall("support.cell.Holds.add", "getAndAdd", Unfenced.class);
        Edit stripe = redirectCall("support.cell.Stripes.tryAdd", "compareAndSet", CellTwins.class);
        Edit unsealed = redirectCall("support.cell.Stripes.seal", "getAndSet", CellTwins.class);
        Edit lateStripes = dropCall("support.cell.Holds.spread", "fold");
        return List.of(
                Twin.of("cell-hold", FULL, RACE, word).in("WORD"),
                Twin.of("cell-release", FULL, RACE, release).in("RELEASE_WORD"),
                Twin.of("cell-stripe", FULL, RACE, stripe).in("RELEASE_STRIPE"),
                Twin.of("cell-seal", FULL, RACE, unsealed).in("STRIPE"),
                Twin.of("cell-spread", FULL, RACE, lateStripes).in("SPREAD"));
    }

    /** Stands in for {@link VarHandle#compareAndSet} on an array, as a load and a store. */
    public static boolean compareAndSet(VarHandle slots, long[] array, int index, long expected, long value) {
        boolean found = (long) slots.getAcquire(array, index) == expected;
        if (found) {
            slots.setRelease(array, index, value);
        }
        return found;
    }

    /** Stands in for {@link VarHandle#getAndSet} on an array, and only gets: the stripes are summed but not sealed. */
    public static long getAndSet(VarHandle slots, long[] array, int index, long ignored) {
        return (long) slots.getVolatile(array, index);
    }
}
