package dev.quiesce.engine.reader;

import dev.quiesce.engine.fence.Fences;

/**
 * The rule by which a scan may believe a reader that has no fence, and which spares most scans the heavy barrier.
 *
 * <p>A reader announces itself (an active mark, or a hazard), <em>then</em> loads the clock. If that differs from the
 * epoch in its seat, it stores the new epoch with a full fence. Only then does it load the pointer. A reclaimer
 * unlinks, advances the clock to some target, and scans. It may believe a seat only in these cases:
 *
 * <ul>
 *   <li>Its epoch has reached the target. What the reader announced earlier came before that store, and what it loads
 *       later comes after the unlink.
 *   <li>Its epoch is older than the last heavy barrier. What the reader announced before that barrier was flushed by
 *       it, and any later announcement finds the clock changed and is fenced.
 *   <li>It belongs to the scanning thread, or its kind of reader always fences.
 * </ul>
 *
 * <p>Any other seat is in doubt. A busy reader clears the doubt within nanoseconds by moving on. For an idle one a
 * single barrier does, and goes on doing so until it reads again.
 */
public final class Doubt {
    /** About two microseconds: long enough for a busy reader to move, and the price of the cheapest barrier. */
    private static final int SPINS_BEFORE_BARRIER = 64;

    private Doubt() {}

    /** Returns whether the seat may be hiding an announcement. Ask before loading the announcement. */
    public static boolean about(ReaderSeat seat, long target) {
        if (!Fences.ASYMMETRIC) {
            return false;
        }
        long epoch = seat.epochVolatile();
        return epoch < target
                && seat.announcesWithoutFence()
                && epoch >= seat.clock().lastHeavyBarrier()
                && seat.holder() != Thread.currentThread();
    }

    /**
     * Returns once these seats may be believed: each reader's announcement is visible, or it will see all that was
     * unlinked before {@code target} began. It never waits for a reader to leave, but a barrier is slow, so hold no lock.
     */
    public static void dispel(ReaderSeat[] seats, long target) {
        int spinsLeft = SPINS_BEFORE_BARRIER;
        for (int index = 0; Fences.ASYMMETRIC && index < seats.length; index++) {
            ReaderSeat seat = seats[index];
            for (; about(seat, target); spinsLeft--) {
                if (spinsLeft <= 0) {
                    seat.clock().heavyBarrier(target);
                    break;
                }
                Thread.onSpinWait();
            }
        }
    }
}
