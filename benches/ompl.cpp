// Times OMPL's control-space RRT or SST to its first path, for heat_nav's default robot.
//
// Usage: ompl rrt|sst GRID WIDTH HEIGHT RESOLUTION START_X START_Y START_YAW GOAL_X GOAL_Y SEED SECONDS
// GRID holds a byte a cell, nonzero where the robot's centre may be, so a collision check is one look-up.
// Prints milliseconds, or inf.

#include <ompl/base/OptimizationObjective.h>
#include <ompl/base/goals/GoalSampleableRegion.h>
#include <ompl/base/spaces/RealVectorStateSpace.h>
#include <ompl/base/spaces/SE2StateSpace.h>
#include <ompl/control/SimpleSetup.h>
#include <ompl/control/planners/rrt/RRT.h>
#include <ompl/control/planners/sst/SST.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <iostream>

namespace ob = ompl::base;
namespace oc = ompl::control;
using Pose = ob::SE2StateSpace::StateType;
using Twist = ob::RealVectorStateSpace::StateType;

constexpr double kSpeed = 1.0, kReverse = 0.3, kTurnRate = 1.57, kAcceleration = 1.5, kTurnAcceleration = 3.0;
constexpr double kStep = 0.1, kTolerance = 0.15;

template <class State> auto pose(State *state) { return state->template as<ob::CompoundState>()->template as<Pose>(0); }
template <class State> auto twist(State *state) { return state->template as<ob::CompoundState>()->template as<Twist>(1)->values; }

ob::RealVectorBounds box(double low_x, double high_x, double low_y, double high_y) {
  ob::RealVectorBounds bounds(2);
  bounds.low = {low_x, low_y};
  bounds.high = {high_x, high_y};
  return bounds;
}

// Any heading and any speed will do, which is easier than what heat_nav is asked.
struct Goal : ob::GoalSampleableRegion {
  Goal(const ob::SpaceInformationPtr &space, double x, double y)
      : GoalSampleableRegion(space), sampler(space->allocStateSampler()), x(x), y(y) {
    setThreshold(kTolerance);
  }
  double distanceGoal(const ob::State *state) const override { return std::hypot(pose(state)->getX() - x, pose(state)->getY() - y); }
  void sampleGoal(ob::State *state) const override {
    sampler->sampleUniform(state);
    pose(state)->setXY(x, y);
  }
  unsigned int maxSampleCount() const override { return 1000; }
  ob::StateSamplerPtr sampler;
  double x, y;
};

void propagate(const ob::State *from, const oc::Control *control, double dt, ob::State *to) {
  const double *command = control->as<oc::RealVectorControlSpace::ControlType>()->values;
  const double v = twist(from)[0], w = twist(from)[1];
  const double dv = std::clamp(command[0] - v, -kAcceleration * dt, kAcceleration * dt);
  const double dw = std::clamp(command[1] - w, -kTurnAcceleration * dt, kTurnAcceleration * dt);
  const double distance = (v + dv / 2) * dt, turn = (w + dw / 2) * dt, yaw = pose(from)->getYaw();
  pose(to)->setXY(pose(from)->getX() + distance * std::cos(yaw + turn / 2), pose(from)->getY() + distance * std::sin(yaw + turn / 2));
  pose(to)->setYaw(std::remainder(yaw + turn, 2 * M_PI));
  twist(to)[0] = v + dv;
  twist(to)[1] = w + dw;
}

int main(int count, char **words) {
  if (count != 13) return 2;
  const auto number = [&](int index) { return std::stod(words[index]); };
  std::ifstream file(words[2], std::ios::binary);
  const std::string grid(std::istreambuf_iterator<char>(file), {});
  const double width = number(3), height = number(4), resolution = number(5);
  ompl::RNG::setSeed(1 + number(11));
  ompl::msg::noOutputHandler();

  auto poses = std::make_shared<ob::SE2StateSpace>();
  auto twists = std::make_shared<ob::RealVectorStateSpace>(2);
  poses->setBounds(box(0, width * resolution, 0, height * resolution));
  twists->setBounds(box(-kReverse, kSpeed, -kTurnRate, kTurnRate));
  auto states = std::make_shared<ob::CompoundStateSpace>();
  states->addSubspace(poses, 1.0);
  states->addSubspace(twists, 0.1);
  auto controls = std::make_shared<oc::RealVectorControlSpace>(states, 2);
  controls->setBounds(twists->getBounds());

  oc::SimpleSetup setup(controls);
  const auto space = setup.getSpaceInformation();
  space->setPropagationStepSize(kStep);
  space->setMinMaxControlDuration(2, 15);
  setup.setStatePropagator(propagate);
  setup.setStateValidityChecker([&](const ob::State *state) {
    const double column = pose(state)->getX() / resolution, row = pose(state)->getY() / resolution;
    return column >= 0 && column < width && row >= 0 && row < height && grid[size_t(row) * size_t(width) + size_t(column)];
  });
  ob::ScopedState<> start(states);
  start = std::vector<double>{number(6), number(7), number(8), 0, 0};
  setup.setStartState(start);
  setup.setGoal(std::make_shared<Goal>(space, number(9), number(10)));
  if (std::string(words[1]) == "rrt") setup.setPlanner(std::make_shared<oc::RRT>(space));
  else setup.setPlanner(std::make_shared<oc::SST>(space));
  setup.setup();
  // Any path then satisfies SST, so that it too stops at its first.
  if (const auto objective = setup.getProblemDefinition()->getOptimizationObjective())
    objective->setCostThreshold(objective->infiniteCost());

  const auto began = std::chrono::steady_clock::now();
  const bool found = setup.solve(number(12)) == ob::PlannerStatus::EXACT_SOLUTION;
  const std::chrono::duration<double, std::milli> took = std::chrono::steady_clock::now() - began;
  std::cout << (found ? took.count() : INFINITY) << '\n';
}
