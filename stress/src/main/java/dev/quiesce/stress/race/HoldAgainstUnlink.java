package dev.quiesce.stress.race;

import static java.util.Objects.requireNonNull;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.support.cell.Cell;
import dev.quiesce.support.cell.CellGroup;
import dev.quiesce.support.cell.Host;
import org.jspecify.annotations.Nullable;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** Each hold on a cell and each release is counted once, in the word or in a stripe, while an unlink folds the stripes. */
@JCStressTest
@JCStressMeta(Sighting.class)
@State
@SuppressWarnings("this-escape") // The cell keeps the reference, and calls nothing yet.
public class HoldAgainstUnlink extends Duel {
    private enum Variant {
        /** The hold goes to the word. */
        WORD,
        /** It goes to a stripe. */
        STRIPE,
        /** It goes to a stripe, and the unlink is only for a cell that nobody holds. */
        IF_IDLE,
        /** One of two holds is given back to a stripe. */
        RELEASE_STRIPE,
        /** One of two holds is given back to the word. */
        RELEASE_WORD,
        /** A holder installs the stripes. */
        SPREAD
    }

    private final Variant variant = pick(Variant.values());
    private final ReclamationDomain domain = ReclamationDomain.create("rcu", OPTIONS);
    private final Counted cell = new Counted(new CellGroup(Host.of(domain), "race"), old);
    private boolean wasHeld;
    private boolean foundIdle;

    @Actor
    public void holder() {
        if (variant == Variant.STRIPE || variant == Variant.IF_IDLE || variant == Variant.RELEASE_STRIPE) {
            Object earlier = requireNonNull(cell.hold());
            cell.spreadNow();
            cell.release(earlier);
        }
        Object token = race();
        wasHeld = token != null;
        hold(token == null ? null : old);
        if (token != null) {
            cell.release(token);
        }
    }

    /** Returns the token of the one hold that is left, or null if that was refused. */
    private @Nullable Object race() {
        if (variant == Variant.WORD || variant == Variant.STRIPE || variant == Variant.IF_IDLE) {
            setOffClogged();
            return cell.hold();
        }
        Object token = requireNonNull(cell.hold());
        if (variant == Variant.SPREAD) {
            setOff();
            cell.spreadNow();
        } else {
            Object second = requireNonNull(cell.hold());
            setOffClogged();
            cell.release(second);
        }
        return token;
    }

    @Actor
    public void unlinker() {
        setOff();
        foundIdle = variant == Variant.IF_IDLE && cell.unlinkIfIdle();
        if (foundIdle || (variant != Variant.IF_IDLE && cell.unlink())) {
            cell.discard();
        }
        meet();
    }

    @Arbiter
    public void arbiter(LL_Result result) {
        if (foundIdle && wasHeld) {
            saw(Sighting.DISPOSED_EARLY);
        }
        if (variant == Variant.IF_IDLE && !foundIdle && cell.unlink()) {
            cell.discard();
        }
        domain.close();
        judge(result);
    }

    private static final class Counted extends Cell<Value> {
        private final Value value;

        Counted(CellGroup group, Value value) {
            super(group);
            this.value = value;
        }

        void spreadNow() {
            spread();
        }

        @Override
        public Value value() {
            return value;
        }

        @Override
        protected void dispose() {
            value.close();
        }
    }
}
