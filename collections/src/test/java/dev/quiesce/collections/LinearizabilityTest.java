package dev.quiesce.collections;

import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.LincheckSubjects.MapModel;
import dev.quiesce.collections.LincheckSubjects.MapSubject;
import dev.quiesce.collections.LincheckSubjects.QueueModel;
import dev.quiesce.collections.LincheckSubjects.QueueSubject;
import dev.quiesce.collections.LincheckSubjects.SetModel;
import dev.quiesce.collections.LincheckSubjects.SetSubject;
import dev.quiesce.collections.LincheckSubjects.StackModel;
import dev.quiesce.collections.LincheckSubjects.StackSubject;
import dev.quiesce.collections.support.pool.PoolMemory;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jetbrains.kotlinx.lincheck.Actor;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario;
import org.jetbrains.lincheck.LincheckAssertionError;
import org.jetbrains.lincheck.datastructures.ManagedStrategyGuarantee;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Lincheck's model checker, on a scenario in which one thread recycles the nodes that another stands on, and on random
 * ones. The default effort fits an ordinary build; {@code -Dlincheck.effort=5} explores about fifteen times as much.
 */
@Timeout(1800)
class LinearizabilityTest {
    private static final int EFFORT = Integer.getInteger("lincheck.effort", 1);
    private static final int INTERLEAVINGS = 80 * EFFORT;

    enum Kind {
        STACK(StackSubject.class, StackModel.class, "push 1, push 2 | pop, peek | pop, pop, push 3 | size, pop"),
        QUEUE(QueueSubject.class, QueueModel.class, "offer 1, offer 2 | remove 2, poll | poll, offer 3, poll | poll"),
        SET(SetSubject.class, SetModel.class, "add 1, add 3 | add 2 | remove 1, remove 3, add 4 | ceiling 1"),
        MAP(MapSubject.class, MapModel.class, "put 1 1 | computeIfAbsent 1 2 | remove 1, put 1 3 | get 1");

        final Class<?> subject;

        final Class<?> model;

        /** What comes before, what each of two threads does, and what comes after. */
        final String scenario;

        Kind(Class<?> subject, Class<?> model, String scenario) {
            this.subject = subject;
            this.model = model;
            this.scenario = scenario;
        }
    }

    static Stream<Arguments> everyPair() {
        return Arrays.stream(Kind.values())
                .flatMap(kind -> Fixture.STRATEGIES.stream().map(strategy -> arguments(kind, strategy)));
    }

    @ParameterizedTest
    @MethodSource("everyPair")
    void isLinearizable(Kind kind, String strategy) {
        LincheckSubjects.domains = () -> ReclamationDomain.create(strategy, Fixture.EAGER);
        options(kind).addGuarantee(atomicDomain()).check(kind.subject);
    }

    /** Here a thread may stop anywhere inside the domain as well, but for a pass, which takes the domain's lock. */
    @ParameterizedTest
    @EnumSource(names = {"STACK", "QUEUE", "SET"})
    void isObstructionFreeUnderHazardPointers(Kind kind) {
        LincheckSubjects.domains = () ->
                ReclamationDomain.create("hazptr", DomainOptions.defaults().withBackgroundReclaim(false));
        options(kind)
                .addGuarantee(forClasses(LinearizabilityTest::isDomainClass)
                        .methods("reclaim")
                        .treatAsAtomic())
                .checkObstructionFreedom(true)
                .check(kind.subject);
    }

    @ParameterizedTest
    @EnumSource
    void aDomainThatRecyclesAtOnceIsCaught(Kind kind) {
        LincheckSubjects.domains = RecyclingAtOnce::new;
        ModelCheckingOptions options =
                options(kind).addGuarantee(atomicDomain()).minimizeFailedScenario(false);

        String report = assertThrows(LincheckAssertionError.class, () -> options.check(kind.subject))
                .getMessage();
        assertTrue(report.contains("Invalid execution results"), report);
    }

    private static ModelCheckingOptions options(Kind kind) {
        return new ModelCheckingOptions()
                .sequentialSpecification(kind.model)
                .addCustomScenario(parse(kind.subject, kind.scenario))
                .iterations(EFFORT)
                .invocationsPerIteration(INTERLEAVINGS)
                .actorsBefore(2)
                .threads(2)
                .actorsPerThread(EFFORT == 1 ? 2 : 3)
                .actorsAfter(1)
                .addGuarantee(forClasses(Backoff.class.getName()).allMethods().ignore())
                // Lincheck cannot follow a VarHandle into a buffer. It can switch threads around each access.
                .addGuarantee(
                        forClasses(PoolMemory.class.getName()).allMethods().treatAsAtomic());
    }

    /** The domains have checks of their own, so the interleavings are spent on the collection. */
    private static ManagedStrategyGuarantee atomicDomain() {
        return forClasses(LinearizabilityTest::isDomainClass).allMethods().treatAsAtomic();
    }

    private static boolean isDomainClass(String name) {
        return name.startsWith("dev.quiesce.") && !name.startsWith("dev.quiesce.collections.");
    }

    static ExecutionScenario parse(Class<?> subject, String scenario) {
        List<List<Actor>> parts = Pattern.compile(" \\| ")
                .splitAsStream(scenario)
                .map(part -> Pattern.compile(", ")
                        .splitAsStream(part)
                        .map(call -> actor(subject, call))
                        .toList())
                .toList();
        return new ExecutionScenario(parts.get(0), parts.subList(1, 3), parts.get(3), null);
    }

    private static Actor actor(Class<?> subject, String call) {
        List<String> words = List.of(call.split(" "));
        Method method = Arrays.stream(subject.getMethods())
                .filter(candidate -> candidate.getName().equals(words.get(0)))
                .findFirst()
                .orElseThrow();
        return new Actor(method, words.stream().skip(1).map(Integer::valueOf).toList());
    }
}
