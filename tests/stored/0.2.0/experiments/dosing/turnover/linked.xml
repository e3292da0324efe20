<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1">
  <model id="turnover_reduced" name="turnover (reduced)" metaid="meta_turnover_reduced">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
  <p>phibar derived this model from “turnover” by reduction. It is not the original model.</p>
  <p>It follows the original&apos;s total, removal within 5%, up to time 20.</p>
  <p>The same holds under these conditions: u=0.5, u=1.41421356237, u=4, shots, drip.</p>
  <p>It starts at its own resting state. After a change of its values, bring it to rest again.</p>
  <p>It passes the audit. It may be used for its other species up to time 20 (at worst, B is off by 0.068% of its original&apos;s peak); for its levels from time 80 to 100 (at worst, removal is off by under 0.0001% of its original&apos;s scale); and at parameter values that vary by about 20% (20 of 20 random draws stay within 10%). The draws leave out inputs, exponents and thresholds: u.</p>
  <p>This file has the original&apos;s parameters put back, and initial assignments derive the reduced model&apos;s values from them. `X_initial` is the initial value of the original&apos;s `X`, and `r_k` its local parameter `k` of the reaction `r`. The further a value is moved, the less the reduction need hold.</p>
  <p>Unlike reduced.xml, this file starts where the original does, and has yet to come to rest.</p>
  <p>The reduction removed these, so they have no effect here, whatever they do in the original: X_initial.</p>
  <h2>Steps</h2>
  <ol>
    <li>X is taken as quasi-steady: X lives for 0.002, against a horizon of 20. Reactions that go: conversion. Reactions with a new meaning: supply (-&gt; B).</li>
  </ol>
  <h2>New parameters, in the original&apos;s ids (a species stands for its initial value)</h2>
  <ul>
    <li>B = 2</li>
  </ul>
</body>
    </notes>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="B" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="u" value="1" constant="true"/>
      <parameter id="fast" value="500" constant="true"/>
      <parameter id="k" value="0.5" constant="true"/>
      <parameter id="total" name="X+B" value="0.002" constant="false"/>
      <parameter id="X_initial" value="0" constant="true"/>
      <parameter id="B_initial" value="0" constant="true"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="B">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci>B_initial</ci>
        </math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <assignmentRule variable="total">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <plus/>
            <apply>
              <divide/>
              <ci>u</ci>
              <ci>fast</ci>
            </apply>
            <ci>B</ci>
          </apply>
        </math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="supply" reversible="false" fast="false">
        <listOfProducts>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>cell</ci>
              <ci>u</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="removal" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>cell</ci>
              <ci>k</ci>
              <ci>B</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
