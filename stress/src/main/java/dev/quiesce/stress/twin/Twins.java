package dev.quiesce.stress.twin;

import static dev.quiesce.stress.Mode.FULL;
import static dev.quiesce.stress.Mode.HANDSHAKE;
import static dev.quiesce.stress.Mode.MEMBARRIER;
import static dev.quiesce.stress.twin.Edit.constant;
import static dev.quiesce.stress.twin.Edit.dropCall;
import static dev.quiesce.stress.twin.Edit.redirectCall;
import static dev.quiesce.stress.twin.Edit.releaseStore;

import dev.quiesce.stress.collections.CollectionTortures;
import java.util.ArrayList;
import java.util.List;

/** Every twin. A row names the fence mode, the check that must fail, and what is taken out. */
public final class Twins {
    /** The pauses before a heavy barrier promise nothing, but outlast any store that a test can hold back. */
    private static final Edit NO_SPIN = constant("engine.reader.Doubt.dispel", 64, 0);

    private static final Edit NO_GRACE = dropCall("engine.reader.Doubt.fence", "awaitMove");
    private static final Edit NO_DOUBT = dropCall("engine.reader.Doubt.about", "announcesWithoutFence");
    private static final Edit NO_CATCH_UP_FENCE = releaseStore("engine.reader.ReaderSeat.catchUp");

    /** EpochClock's closing bit. */
    private static final long CLOSING = 1L << 62;

    private Twins() {}

    /** Returns the twins that {@code stress/run} must catch. */
    public static List<Twin> all() {
        List<Twin> twins = new ArrayList<>(ofFullMode());
        twins.addAll(ofMembarrier());
        twins.addAll(ofHandshake());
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
                Twin.of("hazard", FULL, "race.protect", releaseStore("hazptr.HazardSeat.publishFirst"))
                        .in("FIRST"),
                Twin.of("hazard-usual", FULL, "race.protect", releaseStore("hazptr.HazardSeat.publishUsual"))
                        .in("USUAL"),
                Twin.of("hazard-cell", FULL, "race.protect", releaseStore("hazptr.HazardSeat.publish"))
                        .in("CELL"),
                Twin.of("hazard-handle", FULL, "race.protect", releaseStore("hazptr.HazardSeat.publishHandle"))
                        .in("HANDLE"),
                Twin.of("online", FULL, "race.qsbr", releaseStore("rcu.QsbrSeat.startReading", "reading"))
                        .in("ONLINE"),
                Twin.of("close-scan", FULL, "race.close", dropCall("engine.domain.Shutdown.isDeserted", "isReading")),
                Twin.of("life-count", FULL, "race.life-lock", unfence("lifelock.Life.tryAcquire", "getAndAdd")),
                Twin.of("loan", FULL, "race.entry", unfence("engine.reader.ReaderSeat.tryBorrow", "compareAndSet"))
                        .in("LOAN"),
                Twin.of("turn-begins", FULL, "race.turn", unfence("engine.reader.ThreadSeat.tryOwn", "compareAndSet"))
                        .in("BEGINS"),
                Twin.of("turn-ends", FULL, "race.turn", releaseStore("engine.reader.ThreadSeat.disown"))
                        .in("ENDS"));
    }

    private static List<Twin> ofMembarrier() {
        Edit heavyBarrier = dropCall("engine.fence.EpochClock.heavyBarrier", "heavy");
        Edit sameEpoch = constant("engine.fence.EpochClock.raiseClosingBit", CLOSING + 1, CLOSING);
        return List.of(
                Twin.of("catch-up", MEMBARRIER, "race.entry", NO_CATCH_UP_FENCE).in("SLOW"),
                Twin.of("heavy", MEMBARRIER, "race.entry", heavyBarrier, NO_SPIN)
                        .in("FAST"),
                Twin.of("heavy.hazard", MEMBARRIER, "race.protect", heavyBarrier, NO_SPIN)
                        .in("USUAL"),
                Twin.of("doubt", MEMBARRIER, "torture.swapper", NO_DOUBT),
                Twin.of("close-epoch", MEMBARRIER, "race.close", sameEpoch).in("RCU"),
                Twin.of("sweep-heavy", MEMBARRIER, "race.eviction", dropCall("snapshot.Sweeps.heavyBarrier", "heavy")));
    }

    private static List<Twin> ofHandshake() {
        Edit sample = dropCall("engine.fence.Exemption.revokeAndSample", "sample");
        return List.of(
                Twin.of("earning", HANDSHAKE, "race.entry", NO_CATCH_UP_FENCE).in("EARNING"),
                Twin.of("sample", HANDSHAKE, "race.entry", sample, NO_SPIN, NO_GRACE)
                        .in("FAST"),
                Twin.of("sample.hazard", HANDSHAKE, "race.protect", sample, NO_SPIN, NO_GRACE)
                        .in("USUAL"),
                Twin.of("doubt.exempt", HANDSHAKE, "torture.swapper", NO_DOUBT),
                Twin.of(
                        "sweep-sample",
                        HANDSHAKE,
                        "race.eviction",
                        dropCall("snapshot.Sweeps.heavyBarrier", "sample")));
    }

    private static Edit unfence(String site, String atomicUpdate) {
        return redirectCall(site, atomicUpdate, Unfenced.class);
    }
}
