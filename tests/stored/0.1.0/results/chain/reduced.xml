<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1">
  <model id="chain_reduced" name="chain (reduced)" metaid="meta_chain_reduced" substanceUnits="mole" timeUnits="second" volumeUnits="litre" areaUnits="area" lengthUnits="metre" extentUnits="mole">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
  <p>phibar derived this model from “chain” by reduction. It is not the original model.</p>
  <p>It follows the original&apos;s B within 4%, up to time 12.</p>
  <p>The same holds under these conditions: A=0.5, A=2, high.</p>
  <p>Values may have been refitted, so a definition gives only the value that a fit started from.</p>
  <h2>Steps</h2>
  <ol>
    <li>X is quasi-steady, in one pool with A: its production and loss balance. Now constant: A. Reactions that go: first. New variables: X_pool. New parameters: k = fast * slow / (fast + slow).</li>
    <li>The remaining parameters are refitted.</li>
  </ol>
  <h2>New parameters, in the original&apos;s ids (a species stands for its initial value)</h2>
  <ul>
    <li>k = fast * slow / (fast + slow)</li>
  </ul>
</body>
    </notes>
    <listOfUnitDefinitions>
      <unitDefinition id="area">
        <listOfUnits>
          <unit kind="metre" exponent="2" scale="0" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="cell" initialConcentration="1" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="true"/>
      <species id="B" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="X_pool" name="A_free + X" compartment="cell" initialConcentration="1" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k" value="0.4887886159773003" constant="true"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="X_pool">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci>A</ci>
        </math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfReactions>
      <reaction id="second" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="X_pool" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>cell</ci>
              <ci>k</ci>
              <ci>X_pool</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
