package dev.quiesce.stress.model;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.quiesce.FenceMode;
import dev.quiesce.engine.reader.PoolOperations;
import dev.quiesce.engine.reader.TableOperations;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jetbrains.kotlinx.lincheck.Actor;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.verifier.EpsilonVerifier;

/**
 * What Lincheck explores. In {@code "die / join, find | sweep"}, each word is an operation: first come those before the
 * slash, and then each of two threads makes its own.
 */
enum Scenario {
    RACING_RETIREMENTS_ARE_BOTH_KEPT("rcu", "/ replace | replace"),
    CLOSE_DISPOSES_WHAT_IT_DID_NOT_REFUSE("rcu", "/ replace | close"),
    A_PASS_SPARES_A_FIRST_SECTION("rcu", "/ read | replace, reclaim"),
    A_PASS_SPARES_A_FIRST_HAZARD("hazptr", "/ read | replace, reclaim"),
    A_PASS_SPARES_A_LEASE("qsbr", "/ lease | replace, reclaim"),
    RACING_PASSES_DISPOSE_EACH_ONCE("rcu", "replace / reclaim | replace, reclaim"),
    RACING_PASSES_SPARE_A_HAZARD("hazptr", "replace / reclaim | read | replace, reclaim"),
    A_BARRIER_WAITS_FOR_A_RUNNING_BATCH("rcu", "replace / barrier | reclaim"),
    A_BARRIER_WAITS_FOR_A_READER("hazptr", "/ replace, barrier | read"),
    AN_ASYNC_BARRIER_IS_NEITHER_EARLY_NOR_LOST("epoch", "replace / barrierAsync | reclaim"),
    RACING_THREADS_BOTH_JOIN(TableOperations.class, "/ join | join"),
    A_SWEEP_KEEPS_A_THREAD_THAT_JOINS(TableOperations.class, "die / join, find | sweep"),
    RACING_SWEEPS_RELEASE_EACH_ONCE(TableOperations.class, "die, die / sweep | join, sweep"),
    A_LATE_SWEEP_BRINGS_NO_DEAD_THREAD_BACK(TableOperations.class, "die, join / sweep | exit, sweep"),
    RACING_BORROWERS_FILL_A_CELL_ONCE(PoolOperations.class, "/ borrow | borrow"),
    RACING_BORROWERS_NEVER_SHARE_A_SEAT(PoolOperations.class, "borrow / keep | keep");

    static final String PASSED = "passed: ";

    /** These have two whole passes, which is slow, so only a deeper search includes them. */
    private static final Set<Scenario> SLOW = EnumSet.of(RACING_PASSES_DISPOSE_EACH_ONCE, RACING_PASSES_SPARE_A_HAZARD);

    /** For each scenario, at an effort of 1. */
    private static final int INTERLEAVINGS = 200;

    /** Lincheck takes a longer loop for a hang, and a scan of the pool visits all its cells. */
    private static final int LONGEST_LOOP = 4096;

    private final Class<? extends Operations> subject;
    private final String strategy;
    private final String script;

    Scenario(String strategy, String script) {
        this(DomainOperations.class, strategy, script);
    }

    Scenario(Class<? extends Operations> subject, String script) {
        this(subject, "", script);
    }

    Scenario(Class<? extends Operations> subject, String strategy, String script) {
        this.subject = subject;
        this.strategy = strategy;
        this.script = script;
    }

    /** Returns the names of the scenarios to explore at this effort. */
    static List<String> namesAt(int effort) {
        return Arrays.stream(values())
                .filter(scenario -> effort > 1 || !SLOW.contains(scenario))
                .map(Scenario::name)
                .toList();
    }

    /** Takes the effort and the scenarios' names, and prints the verdict on each. */
    public static void main(String[] arguments) {
        assertEquals(FenceMode.FULL, FenceMode.current());
        int effort = Integer.parseInt(arguments[0]);
        for (String name : List.of(arguments).subList(1, arguments.length)) {
            try {
                valueOf(name).explore(effort * INTERLEAVINGS);
                System.out.println(PASSED + name);
            } catch (RuntimeException | Error failure) {
                System.out.println("failed: " + name);
                failure.printStackTrace(System.out);
            }
        }
        System.exit(0); // Lincheck may leave threads behind after a failure.
    }

    private void explore(int interleavings) {
        DomainOperations.strategy = strategy;
        String[] halves = script.split("/", -1);
        List<List<Actor>> threads =
                Arrays.stream(halves[1].split("\\|", -1)).map(this::actors).toList();
        // Lincheck leaves a thread that seems to spin. Where nothing waits, that would only hide interleavings.
        boolean waits = script.matches(".*\\b(barrier|close)\\b.*");
        new ModelCheckingOptions()
                .iterations(0)
                .invocationsPerIteration(interleavings)
                .loopBound(LONGEST_LOOP)
                .loopIterationsBeforeThreadSwitch(waits ? 10 : LONGEST_LOOP - 1)
                .minimizeFailedScenario(false)
                .verifier(EpsilonVerifier.class) // The operations check themselves.
                .addCustomScenario(new ExecutionScenario(actors(halves[0]), threads, List.of(), actor("verify")))
                .check(subject);
    }

    private List<Actor> actors(String calls) {
        return Arrays.stream(calls.split(",", -1))
                .filter(call -> !call.isBlank())
                .map(call -> actor(call.strip()))
                .toList();
    }

    private Actor actor(String name) {
        try {
            return new Actor(subject.getMethod(name), List.of());
        } catch (NoSuchMethodException e) {
            throw new IllegalArgumentException(subject + " has no operation " + name, e);
        }
    }
}
