package dev.quiesce.hazptr;

import static dev.quiesce.contract.GuardKind.ENTERED;
import static java.util.stream.Collectors.toSet;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.HandleReader;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.DomainContract;
import dev.quiesce.contract.Fixture;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Breaks each method of a guard, and shows that the contract suite notices. Only hazard pointers depend on them all. */
class BrokenGuardsTest {
    private static final DomainContract SUITE = new HazptrContractTest();

    private static final Check SLOTS = fixture -> SUITE.eachSlotProtectsOnItsOwnInEveryForm(ENTERED, fixture);
    private static final Check PLAIN = fixture -> SUITE.plainProtectionsAccumulateBesideNumberedSlots(ENTERED, fixture);
    private static final Check CLEAR = fixture -> SUITE.clearingASlotLeavesAllOtherProtectionAlone(ENTERED, fixture);

    private interface Check {
        void run(Fixture fixture);
    }

    /** A call of the sound method. */
    private interface Sound {
        Object call(Object... arguments) throws Throwable;
    }

    private interface Damage {
        Object call(Sound sound, Object[] arguments) throws Throwable;
    }

    /** A method is known by its name and the number of its parameters. */
    private record Mutant(String method, String fault, Check noticedBy, Damage damage) {
        @Override
        public String toString() {
            return method + " " + fault;
        }
    }

    @SuppressWarnings("unchecked") // The arguments are those of the method that is named.
    static Stream<Mutant> mutants() {
        Damage intoSlotZero = (sound, arguments) -> {
            arguments[0] = 0;
            return sound.call(arguments);
        };
        Damage loadFromHolder = (sound, args) -> ((HandleReader<Object>) args[3]).read(args[1], (long) args[2]);
        Stream<Mutant> merging = Stream.of("protect/2", "protect/3", "protectHandle/2", "protectHandle/4")
                .map(method -> new Mutant(method, "merges its slots", SLOTS, intoSlotZero));
        Stream<Mutant> others = Stream.of(
                new Mutant("protect/1", "only loads", PLAIN, (sound, args) -> ((AtomicReference<?>) args[0]).get()),
                new Mutant("protect/2", "only loads", SLOTS, (sound, args) -> ((AtomicReference<?>) args[1]).get()),
                new Mutant(
                        "protect/3",
                        "only loads",
                        SLOTS,
                        (sound, args) -> ((Function<Object, ?>) args[2]).apply(args[1])),
                new Mutant(
                        "protectHandle/2", "only loads", SLOTS, (sound, args) -> ((LongSupplier) args[1]).getAsLong()),
                new Mutant("protectHandle/4", "only loads", SLOTS, loadFromHolder),
                new Mutant(
                        "protectHandle/4",
                        "does not load again",
                        SUITE::readerPausedAfterItsLoadNeverGetsADisposedHandleFromAHolder,
                        (sound, args) -> {
                            HandleReader<Object> fixed = (holder, handle) -> handle;
                            return sound.call(args[0], args[1], loadFromHolder.call(sound, args), fixed);
                        }),
                new Mutant("clear/1", "clears another slot", CLEAR, intoSlotZero),
                new Mutant(
                        "belongsTo/1",
                        "is always true",
                        SUITE::guardOfAnotherDomainHoldsNothingHere,
                        (sound, args) -> true),
                new Mutant("close/0", "does nothing", SLOTS, (sound, args) -> null),
                new Mutant(
                        "protectsAllReachable/0",
                        "is true",
                        fixture -> SUITE.aGuardNeedsNoProtectIfTheDomainSaysSo(ENTERED, fixture),
                        (sound, args) -> true));
        return Stream.concat(merging, others);
    }

    @ParameterizedTest
    @MethodSource("mutants")
    void suiteNoticesTheFault(Mutant mutant) throws Throwable {
        run(new Mutant("none", "", mutant.noticedBy, mutant.damage));
        assertThrows(AssertionError.class, () -> run(mutant));
    }

    @Test
    void everyMethodOfAGuardHasAMutant() {
        assertEquals(
                List.of(),
                Arrays.stream(Guard.class.getMethods())
                        .map(BrokenGuardsTest::nameOf)
                        .filter(name ->
                                !mutants().map(Mutant::method).collect(toSet()).contains(name))
                        .toList());
    }

    /** It runs on a thread of its own, whose death ends a guard that could not be closed. */
    private static void run(Mutant mutant) throws InterruptedException {
        try (Fixture fixture = new Fixture(options -> damaged(ReclamationDomain.class, create(options), mutant))) {
            fixture.worker("test").run(() -> mutant.noticedBy.run(fixture));
        }
    }

    private static ReclamationDomain create(DomainOptions options) {
        return ReclamationDomain.create("hazptr", options);
    }

    private static <T> T damaged(Class<T> type, T target, Mutant mutant) {
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, (self, method, args) -> {
            Sound sound = arguments -> {
                try {
                    return method.invoke(target, arguments);
                } catch (InvocationTargetException thrown) {
                    throw thrown.getCause();
                }
            };
            Object result = nameOf(method).equals(mutant.method) ? mutant.damage.call(sound, args) : sound.call(args);
            return result instanceof Guard guard ? damaged(Guard.class, guard, mutant) : result;
        }));
    }

    private static String nameOf(Method method) {
        return method.getName() + "/" + method.getParameterCount();
    }
}
