package dev.quiesce.stress.race;

import dev.quiesce.stress.Check;
import java.util.List;

/** Every race. */
public final class Races {
    private Races() {}

    /** Returns a check for each jcstress test. */
    public static List<Check> all() {
        return List.of(
                new Race("race.entry", EntryAgainstScan.class),
                new Race("race.unlink", UnlinkAgainstEntry.class),
                new Race("race.protect", ProtectAgainstRetire.class),
                new Race("race.try-protect", TryProtectAgainstRetire.class),
                new Race("race.owner-swap", OwnerSwapAgainstScan.class),
                new Race("race.nested-exit", NestedExitAgainstScan.class),
                new Race("race.access", AccessAgainstDisposer.class),
                new Race("race.qsbr", QsbrAgainstScan.class),
                new Race("race.close", EntryAgainstClose.class),
                new Race("race.pin", PinAgainstCollect.class),
                new Race("race.load", LoadAgainstUpdate.class),
                new Race("race.eviction", EvictionAgainstLoad.class),
                new Race("race.cache", CacheReadAgainstRemoval.class),
                new Race("race.map-close", PutAgainstClose.class),
                new Race("race.turn", TurnAgainstUpdate.class),
                new Race("race.cell", HoldAgainstUnlink.class),
                new Race("race.life-lock", LockAgainstClose.class));
    }
}
