<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1">
  <model id="turnover_reduced" name="turnover (reduced)" metaid="meta_turnover_reduced">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
  <p>phibar derived this model from “turnover” by reduction. It is not the original model.</p>
  <p>It keeps the steady response of B to u from 0.1 to 10, rising and falling, within 5%. Its time courses were not compared.</p>
  <p>It passes the audit. It may be used at parameter values that vary by about 20% (20 of 20 random draws stay within 10%). The draws leave out inputs, exponents and thresholds: u. It is within 5% for 100% of the population: 400 of 400 individuals that the search never saw.</p>
  <h2>Steps</h2>
  <ol>
    <li>fast goes to infinity. No longer needed: X. Reactions that go: conversion. Reactions with a new meaning: supply (-&gt; B).</li>
    <li>B is taken as quasi-steady. Reactions that go: supply, removal.</li>
  </ol>
</body>
    </notes>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="B" compartment="cell" initialConcentration="2" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="u" value="1" constant="true"/>
      <parameter id="k" value="0.5" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <assignmentRule variable="B">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <divide/>
            <ci>u</ci>
            <ci>k</ci>
          </apply>
        </math>
      </assignmentRule>
    </listOfRules>
  </model>
</sbml>
