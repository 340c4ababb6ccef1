package dev.quiesce.stress.twin;

import static dev.quiesce.stress.Mode.FULL;
import static dev.quiesce.stress.Mode.MEMBARRIER;
import static dev.quiesce.stress.Mode.NO_FLAG;
import static dev.quiesce.stress.twin.Edit.constant;
import static dev.quiesce.stress.twin.Edit.dropCall;
import static dev.quiesce.stress.twin.Edit.redirectCall;
import static dev.quiesce.stress.twin.Edit.releaseStore;

import dev.quiesce.stress.collections.CollectionTortures;
import java.util.ArrayList;
import java.util.List;

/** Every twin. A row names the fence mode, the check that must fail, and what is taken out. */
public final class Twins {
    /** The pause before a heavy barrier promises nothing, but outlasts any store that a test can hold back. */
    private static final Edit NO_SPIN = constant("engine.reader.Doubt.dispel", 64, 0);

    /** EpochClock's closing bit. */
    private static final long CLOSING = Long.MIN_VALUE;

    private Twins() {}

    /** Returns the twins that {@code stress/run} must catch. */
    public static List<Twin> all() {
        List<Twin> twins = new ArrayList<>(ofFullMode());
        twins.addAll(ofMembarrier());
        twins.add(Twin.of("sweep-slow", NO_FLAG, "race.eviction", unfence("snapshot.Sweeps.heavyBarrier", "tryIssue")));
        twins.addAll(CellTwins.all());
        twins.addAll(CollectionTortures.twins());
        return twins;
    }

    private static List<Twin> ofFullMode() {
        Edit entryFence = releaseStore("engine.reader.ReaderSeat.markActive");
        return List.of(
                Twin.of("entry", FULL, "race.entry", entryFence).in("FAST"),
                Twin.of("entry.pin", FULL, "race.pin", entryFence),
                Twin.of("entry.torture", FULL, "torture.rcu", entryFence),
                Twin.of("advance", FULL, "race.unlink", unfence("engine.fence.EpochClock.advance", "getAndAdd")),
                Twin.of("hazard", FULL, "race.protect", releaseStore("engine.hazard.HazardSeat.publishFirst"))
                        .in("FIRST"),
                Twin.of("hazard-usual", FULL, "race.protect", releaseStore("engine.hazard.HazardSeat.publishUsual"))
                        .in("USUAL"),
                Twin.of("hazard-cell", FULL, "race.protect", releaseStore("engine.hazard.HazardSeat.publish"))
                        .in("CELL"),
                Twin.of("hazard-handle", FULL, "race.protect", releaseStore("engine.hazard.HazardSeat.publishHandle"))
                        .in("HANDLE"),
                Twin.of("online", FULL, "race.qsbr", releaseStore("engine.grace.QsbrSeat.startReading", "reading"))
                        .in("ONLINE"),
                Twin.of("close-scan", FULL, "race.close", dropCall("engine.domain.Shutdown.isDeserted", "isReading")),
                Twin.of(
                        "life-count",
                        FULL,
                        "race.life-lock",
                        unfence("support.cell.Holds.compareAndSet", "compareAndSet")),
                Twin.of("loan", FULL, "race.entry", unfence("engine.reader.ThreadSeat.tryBorrow", "compareAndSet"))
                        .in("LOAN"),
                Twin.of(
                                "turn-begins",
                                FULL,
                                "race.turn",
                                unfence("engine.reader.ThreadSeat.tryBorrow", "compareAndSet"))
                        .in("BEGINS"),
                Twin.of("turn-ends", FULL, "race.turn", releaseStore("engine.reader.SeatPool.giveBack"))
                        .in("ENDS"));
    }

    private static List<Twin> ofMembarrier() {
        Edit heavyBarrier = dropCall("engine.fence.EpochClock.heavyBarrier", "heavy");
        Edit sameEpoch = constant("engine.fence.EpochClock.raiseClosingBit", CLOSING + 1, CLOSING);
        return List.of(
                Twin.of("catch-up", MEMBARRIER, "race.entry", releaseStore("engine.reader.ReaderSeat.catchUp"))
                        .in("SLOW"),
                Twin.of("heavy", MEMBARRIER, "race.entry", heavyBarrier, NO_SPIN)
                        .in("FAST"),
                Twin.of("heavy.hazard", MEMBARRIER, "race.protect", heavyBarrier, NO_SPIN)
                        .in("USUAL"),
                Twin.of(
                        "doubt",
                        MEMBARRIER,
                        "torture.swapper",
                        dropCall("engine.reader.Doubt.about", "announcesWithoutFence")),
                Twin.of("close-epoch", MEMBARRIER, "race.close", sameEpoch).in("RCU"),
                Twin.of("sweep-heavy", MEMBARRIER, "race.eviction", dropCall("snapshot.Sweeps.heavyBarrier", "heavy")));
    }

    private static Edit unfence(String site, String callee) {
        return redirectCall(site, callee, Unfenced.class);
    }
}
