package dev.quiesce.hazptr;

import dev.quiesce.engine.dispose.Entries;
import dev.quiesce.engine.hazard.HazardSeat;
import dev.quiesce.engine.hazard.HazardSet;
import dev.quiesce.engine.reader.Doubt;
import dev.quiesce.engine.reader.ReaderSeat;
import dev.quiesce.engine.reader.Readers;
import dev.quiesce.engine.retire.Scanner;
import dev.quiesce.support.Retired;
import org.jspecify.annotations.Nullable;

/** Collects every published hazard, and frees the entries that are not among them. */
final class HazardScanner implements Scanner {
    private final Readers<HazardSeat> readers;

    /** What the last pass left at the front of the waiting list, for the report of a stall. */
    private volatile @Nullable Held oldestHeld;

    private volatile int hazardsLastSeen;

    HazardScanner(Readers<HazardSeat> readers) {
        this.readers = readers;
    }

    @Override
    public Verdict scan(long oldestEpoch) {
        long target = readers.clock().epoch(); // Pairs with EpochClock.advance: hazards are loaded after the unlinks.
        HazardSeat[] seats = readers.snapshot();
        Doubt.dispel(seats, target);
        HazardSet found = new HazardSet();
        for (HazardSeat seat : seats) {
            seat.addHazardsTo(found);
        }
        if (hazardsLastSeen != found.size()) {
            hazardsLastSeen = found.size();
        }
        return (waiting, safe) -> {
            // Another pass may have stamped entries since, whose unlinks we may not have followed.
            waiting.moveUnless(
                    entry -> entry.stamp > target || found.protects(entry.object, Entries.handleOf(entry)), safe);
            noteOldest(waiting.first());
        };
    }

    private void noteOldest(@Nullable Retired oldest) {
        if (oldest != null || oldestHeld != null) {
            oldestHeld = oldest == null ? null : new Held(oldest.object, Entries.handleOf(oldest), oldest.stamp);
        }
    }

    @Override
    public long size() {
        return (long) readers.roughSize() + hazardsLastSeen;
    }

    @Override
    public boolean mayFreeWaiting() {
        return false; // It would take a scan to know.
    }

    @Override
    public boolean mayFreeFresh() {
        return true;
    }

    @Override
    public long holdup() {
        Held held = oldestHeld;
        return held == null ? NO_HOLDUP : held.epoch;
    }

    @Override
    public @Nullable ReaderSeat culprit() {
        Held held = oldestHeld;
        if (held == null) {
            return null;
        }
        for (HazardSeat seat : readers.snapshot()) {
            HazardSet hazards = new HazardSet();
            seat.addHazardsTo(hazards);
            if (hazards.protects(held.object, held.handle)) {
                return seat;
            }
        }
        return null;
    }

    private record Held(@Nullable Object object, long handle, long epoch) {}
}
