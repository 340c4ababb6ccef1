package dev.quiesce.stress.race;

import static java.util.Objects.requireNonNull;

import dev.quiesce.engine.reader.SeatPool;
import dev.quiesce.engine.reader.ThreadSeat;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/**
 * Virtual threads take turns with a storage's caches. An update releases the old value if it finds the cache free, and
 * otherwise the borrower does as it leaves. Actors are platform threads, so they play that on the real seats by hand.
 */
@JCStressTest
@JCStressMeta(Sighting.class)
@State
public class TurnAgainstUpdate extends Duel {
    private enum Turn {
        /** Either the update sees the borrower, or the borrower sees the new value. */
        BEGINS,
        /** Either the update sees the cache free, or the borrower sees that its value has been replaced. */
        ENDS
    }

    @SuppressWarnings("this-escape") // pick touches only the superclass.
    private final Turn turn = pick(Turn.values());

    private final SeatPool<ThreadSeat> seats = newSeats();
    private final AtomicBoolean released = new AtomicBoolean();
    private @Nullable ThreadSeat cache;

    private static SeatPool<ThreadSeat> newSeats() {
        return new SeatPool<>(() -> new ThreadSeat() {});
    }

    @Actor
    public void borrower() {
        ThreadSeat seat = seats.findOrBorrow(Thread.currentThread());
        cache = seat;
        if (turn == Turn.BEGINS) {
            seats.giveBack(seat);
            setOffClogged();
            seats.findOrBorrow(Thread.currentThread());
            hold(source.get());
            leave(seat);
        } else {
            setOffClogged();
            leave(seat);
            hold(fresh);
        }
    }

    private void leave(ThreadSeat seat) {
        seats.giveBack(seat);
        if (source.get() != old) {
            release();
        }
    }

    @Actor
    public void updater() {
        setOff();
        source.set(fresh);
        if (!requireNonNull(cache).isOnLoan()) {
            release();
        }
        meet();
    }

    private void release() {
        if (released.compareAndSet(false, true)) {
            old.close();
        }
    }

    @Arbiter
    public void arbiter(LL_Result result) {
        judge(result);
    }
}
