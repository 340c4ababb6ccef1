package dev.quiesce.testing;

import static java.util.Map.entry;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.DomainContract;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.extension.ConditionEvaluationResult;
import org.junit.jupiter.api.extension.ExecutionCondition;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;

/** The contract suite, but for what the checked strategy does otherwise on purpose. CheckedDomainTest covers that. */
@ExtendWith(CheckedContractTest.Departures.class)
class CheckedContractTest extends DomainContract {
    @Override
    protected ReclamationDomain newDomain(DomainOptions options) {
        return ReclamationDomain.create("checked", options);
    }

    @Override
    protected boolean boundsGarbageUnderStalledReader() {
        return true;
    }

    static final class Departures implements ExecutionCondition {
        private static final Map<String, Set<String>> TESTS_BY_REASON = Map.ofEntries(
                entry(
                        "It disposes at the first legal moment, so nothing that is safe stays pending",
                        Set.of(
                                "everyFormOfRetireIsDisposedOnceAndCounted",
                                "cloneOfARetirableIsDisposedInItsOwnRight",
                                "garbageOfIdleAndDeadThreadsIsDisposed",
                                "whateverADisposerThrowsGoesToTheHandlerOnce",
                                "secondRetirementOfARetirableThrowsUntilItIsDisposed",
                                "asyncBarrierRunsNoDisposerAndIsCompletedByALaterReclaim",
                                "retiringThreadReclaimsOnlyPastTheCountThreshold",
                                "retiringThreadReclaimsOnlyPastTheBytesThreshold",
                                "leaseProtectsThroughAChainOfFuturesWhoseThreadsDie",
                                "guardsAndDisposersOfOneDomainMayWaitOnAnother",
                                "lastReaderDoesNotRunTheDisposer")),
                entry(
                        "It disposes on the calling thread, and has no executor or thread of its own",
                        Set.of(
                                "disposersRunOnTheExecutorAndBarriersWaitForThem",
                                "everyCloserWaitsForARunningDisposerAndWhatItRetires",
                                "barrierWaitsForADisposerThatAnotherThreadHasBegun",
                                "backlogLevelsOffWhileAnotherThreadIsStuckInADisposer",
                                "backgroundThreadIsADaemonThatComesAndGoesWithTheGarbage",
                                "threadThatDiesInsideAGuardIsReleased",
                                "virtualThreadThatDiesInsideAGuardIsReleased")),
                entry(
                        "Its close throws while a guard is open",
                        Set.of(
                                "closeWaitsForAGuardThatProtectsNothing",
                                "openGuardsGoOnWorkingWhileNewOnesAreRefused",
                                "onceCloseHasBegunAnAsyncBarrierAlsoWaitsForOpenGuards",
                                "expiredCloseFinishesByItselfWhenTheReaderLeaves",
                                "closeWaitsForReadersAndKeepsTheInterruptFlag",
                                "timedCloseExpiresAndAnswersInterrupts",
                                "guardThatRacesWithCloseIsEitherAwaitedOrRefused",
                                "closeDoesNotWaitForAThreadThatDiedInsideAGuard",
                                "withoutBackgroundReclaimOnlyCallersDispose")));

        @Override
        public ConditionEvaluationResult evaluateExecutionCondition(ExtensionContext context) {
            Optional<String> test = context.getTestMethod().map(Method::getName);
            return TESTS_BY_REASON.entrySet().stream()
                    .filter(reason -> test.filter(reason.getValue()::contains).isPresent())
                    .map(reason -> ConditionEvaluationResult.disabled(reason.getKey()))
                    .findAny()
                    .orElse(ConditionEvaluationResult.enabled("It keeps this promise"));
        }
    }
}
