package dev.quiesce.stress.twin;

import static dev.quiesce.FenceMode.FULL;
import static dev.quiesce.FenceMode.MEMBARRIER;
import static dev.quiesce.stress.twin.Edit.dropCall;
import static dev.quiesce.stress.twin.Edit.redirectCall;
import static dev.quiesce.stress.twin.Edit.releaseStore;

import dev.quiesce.stress.collections.CollectionTortures;
import java.util.ArrayList;
import java.util.List;

/** Every twin. A row names the fence mode, the check that must fail, and what is taken out. */
public final class Twins {
    private Twins() {}

    /** Returns the twins that {@code stress/run} must catch. */
    public static List<Twin> all() {
        List<Twin> twins = new ArrayList<>(ofReclamation());
        twins.addAll(CollectionTortures.twins());
        return twins;
    }

    private static List<Twin> ofReclamation() {
        Edit entryFence = releaseStore("engine.reader.ReaderSeat.markActive");
        Edit heavyBarrier = dropCall("engine.fence.EpochClock.heavyBarrier", "heavy");
        // The pauses before a heavy barrier promise nothing, but outlast any store that a test can hold back.
        Edit pauses = dropCall("engine.reader.Doubt.dispel", "onSpinWait");
        Edit doubt = dropCall("engine.reader.Doubt.about", "announcesWithoutFence");
        return List.of(
                Twin.of("entry", FULL, "race.entry", entryFence),
                Twin.of("entry.pin", FULL, "race.pin", entryFence),
                Twin.of("entry.torture", FULL, "torture.rcu", entryFence),
                Twin.of("advance", FULL, "race.unlink", unfence("engine.fence.EpochClock.advance", "getAndAdd")),
                Twin.of("hazard", FULL, "race.protect", releaseStore("hazptr.HazardSeat.publishFirst")),
                Twin.of("hazard-cell", FULL, "race.protect", releaseStore("hazptr.HazardSeat.publish")),
                Twin.of("hazard-handle", FULL, "race.protect", releaseStore("hazptr.HazardSeat.publishHandle")),
                Twin.of("online", FULL, "race.qsbr", releaseStore("rcu.QsbrSeat.startReading", "reading")),
                Twin.of("close-scan", FULL, "race.close", dropCall("engine.domain.Shutdown.isDeserted", "isReading")),
                Twin.of("life-count", FULL, "race.life-lock", unfence("lifelock.Life.tryAcquire", "getAndAdd")),
                Twin.of("catch-up", MEMBARRIER, "race.entry", releaseStore("engine.reader.ReaderSeat.catchUp")),
                Twin.of("heavy", MEMBARRIER, "race.entry", heavyBarrier, pauses),
                Twin.of("heavy.hazard", MEMBARRIER, "race.protect", heavyBarrier, pauses),
                Twin.of("doubt", MEMBARRIER, "torture.swapper", doubt),
                Twin.of("sweep-heavy", MEMBARRIER, "race.eviction", dropCall("snapshot.Sweeps.heavyBarrier", "heavy")));
    }

    private static Edit unfence(String site, String atomicUpdate) {
        return redirectCall(site, atomicUpdate, Unfenced.class);
    }
}
