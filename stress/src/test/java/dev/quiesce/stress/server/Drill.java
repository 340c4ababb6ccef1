package dev.quiesce.stress.server;

import dev.quiesce.DomainOptions;
import dev.quiesce.contract.Worker.Action;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/**
 * Every operation of one {@link Subject}, for a test that makes an Error strike inside each. Unlike {@link Shared}, it
 * calls nothing between the library's return and its own note of that, so what is lost was lost by the library. One
 * thread at a time may use it.
 */
abstract class Drill {
    /** Operations that may be repeated, and leave nothing open. */
    final List<Action> steps = new ArrayList<>();

    /** Ways to hold the current value. */
    final List<Callable<AutoCloseable>> holds = new ArrayList<>();

    private Token newest;
    private RuntimeException disposalFailure;

    /** Returns the names of all drills: one for each subject, and those of the containers on a domain. */
    static List<String> names() {
        return Stream.concat(
                        Arrays.stream(Subject.values()).map(Subject::name), Stream.of("RELOADABLE", "RESOURCE_MAP"))
                .toList();
    }

    static Drill of(String name, DomainOptions options) {
        return switch (name) {
            case "RELOADABLE" -> new CellDrills.OfReloadable(options);
            case "RESOURCE_MAP" -> new CellDrills.OfResourceMap(options);
            default -> of(Subject.valueOf(name), options);
        };
    }

    static Drill of(Subject subject, DomainOptions options) {
        return switch (subject) {
            case SWAPPER -> new ContainerDrills.OfSwapper(options);
            case STORAGE -> new ContainerDrills.OfStorage(options);
            case LIFE_LOCK -> new ContainerDrills.OfLifeLock(options);
            default -> new DomainDrill(subject, options);
        };
    }

    /** Replaces the value. */
    abstract void write();

    /** Replaces the value, if this thread may while it holds it. */
    void writeWhileHolding() {
        write();
    }

    /** Makes this the thread that runs the steps. */
    void arrive() {}

    /** Gives up what this thread keeps between steps. It may arrive again. */
    void leave() {}

    /** Closes the subject. It may be called again if it throws, and hangs if a guard or a lock was left behind. */
    abstract void close() throws Exception;

    /** Returns how many of the values that were handed over the subject keeps until it closes. */
    int kept() {
        return 1;
    }

    /** Makes every disposer throw, once it has counted. */
    final void failDisposers() {
        disposalFailure = new IllegalStateException("The disposer fails on purpose");
    }

    final Token newToken() {
        newest = new Token(newest);
        return newest;
    }

    final Token firstToken() {
        Token first = newToken();
        first.handedOver = true;
        return first;
    }

    /** Returns how many values were handed over and are not yet disposed. */
    final int undisposed() {
        int count = 0;
        for (Token token = newest; token != null; token = token.older) {
            count += token.handedOver && token.disposals() == 0 ? 1 : 0;
        }
        return count;
    }

    /** Fails unless each value that a call took has been disposed once, and none whose call threw. */
    void verify() {
        for (Token token = newest; token != null; token = token.older) {
            if (token.disposals() != (token.handedOver ? 1 : 0)) {
                throw new AssertionError("A value whose call " + (token.handedOver ? "returned" : "threw")
                        + " was disposed " + token.disposals() + " times");
            }
        }
    }

    final class Token implements AutoCloseable {
        private final Token older;
        private int disposals;

        /** Whether the call that took this returned. */
        boolean handedOver;

        private Token(Token older) {
            this.older = older;
        }

        synchronized int disposals() {
            return disposals;
        }

        void use() {
            if (disposals() != 0) {
                throw new AssertionError("Disposed early");
            }
        }

        @Override
        public synchronized void close() {
            disposals++;
            if (disposalFailure != null) {
                throw disposalFailure;
            }
        }
    }
}
